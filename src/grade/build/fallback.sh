#!/bin/sh
# Usage: sh fallback.sh MAIN FILE...
# Builds zap from the source file MAIN, and from whatever that needs of the other files, which are
# sources, object files, or folders to search for headers. The others go into an archive, from which
# a linker takes only what is called. So a file of tests does no harm, even if it does not compile.
main=$1
shift
for file; do
    if [ -d "$file" ]; then export CPATH="$file${CPATH:+:$CPATH}"; fi
done
c++ -c "$main" -o .zaplab/main.o || exit
number=0
broken=/
for file; do
    number=$((number + 1))
    object=.zaplab/$number.o
    # A backup, such as old/Coder.cpp or Coder_old.cpp, must not stand in for a broken Coder.cpp.
    name=${file##*/}
    case $broken in *"/${name%%[!A-Za-z]*}.cpp/"*) continue ;; esac
    case $file in
    */) continue ;;
    *.o) cp "$file" $object ;;
    *) c++ -Dmain=__zaplab_unused_main -c "$file" -o $object || { broken=$broken$name/ && continue; } ;;
    esac
    ar qcs .zaplab/others.a $object
done
if [ -e .zaplab/others.a ]; then set -- .zaplab/others.a; else set --; fi
rm -rf zap
c++ .zaplab/main.o "$@" -o zap
