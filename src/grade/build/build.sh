#!/bin/sh
# Usage: sh build.sh COMMAND...
# Runs a build in which every usual name of a C++ compiler leads to $ZAPLAB_CXX, with the flags in
# $ZAPLAB_FLAGS added. A Makefile may name its compiler in a variable or in each recipe.
set -e
mkdir -p .zaplab
cat >.zaplab/c++ <<'END'
#!/bin/sh
# The course's object files are not position-independent. macOS neither needs this flag nor knows it.
case "$(uname) $* " in Darwin* | *" -c "* | *" -E "* | *" -M"[M\ ]*) link= ;; *) link=-no-pie ;; esac
PATH=${PATH#*:}
# Valgrind 3.19 cannot read the debugging information that clang++ 14 writes by default.
exec $ZAPLAB_CXX "$@" -g -gdwarf-4 $ZAPLAB_FLAGS $link
END
chmod +x .zaplab/c++
ln -sf c++ .zaplab/clang++
ln -sf c++ .zaplab/g++
PATH=$PWD/.zaplab:$PATH
exec "$@"
