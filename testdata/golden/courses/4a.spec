 iwO0|x2||TS||)Z|EB||"||||t||uk:7|J|Nj|A\e|||||g
||mf|l||oh|||rbv|,||s|y-'||d|n||eacp|.I(Q||X3|q