#!/bin/sh
# Stands in for a compiler during a build. Under the name c++, clang++ or g++ it runs $ZAPLAB_CXX,
# and under a C compiler's name it runs that one. It adds the flags that grading needs.
PATH=$ZAPLAB_PATH

# The course's object files are not position-independent.
link=$ZAPLAB_LINK_FLAGS
case " $* " in *" -c "* | *" -S "* | *" -E "* | *" -M"[M\ ]*) link= ;; esac

# This is the default of the course's clang 16, but not of older compilers.
standard=-std=gnu++17
case " $ZAPLAB_CXX_FLAGS $* " in *" -std="* | *" --std"* | *" -ansi "* | *" -x c "* | *" -xc "*) standard= ;; esac

# Each variable of flags is to be split into words.
# shellcheck disable=SC2086
case ${0##*/} in
*++) set -- "$ZAPLAB_CXX" $ZAPLAB_CXX_FLAGS $standard "$@" ;;
*) set -- "$(command -v "${0##*/}" || echo cc)" "$@" ;;
esac
# Valgrind 3.19 cannot read the debugging information that clang 14 writes by default.
# shellcheck disable=SC2086
exec "$@" -g -gdwarf-4 $ZAPLAB_FLAGS $link
