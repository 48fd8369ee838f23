#!/bin/sh
# Usage: sh build.sh COMPILER_SCRIPT RECIPE_SCRIPT COMMAND...
# Runs a build in which every usual name of a compiler leads to compiler.sh. The first two arguments
# are the texts of that script and of recipe.sh. They are saved from here because a file that zaplab
# itself wrote might still be open in the child of another of its threads, and could not be run.
set -e
export ZAPLAB_TOOLS="$PWD/.zaplab" ZAPLAB_PATH="$PATH"
if [ ! -d .zaplab ]; then
    mkdir .zaplab
    printf %s "$1" >.zaplab/c++
    printf %s "$2" >.zaplab/recipe
    chmod +x .zaplab/c++ .zaplab/recipe
    for name in clang++ g++ cc clang gcc; do ln -s c++ .zaplab/$name; done
fi
shift 2
PATH=$ZAPLAB_TOOLS:$PATH
if [ "$1" = make ] && command -v bash >/dev/null; then
    # Make splits SHELL at each space that has no backslash before it.
    set -- "$@" "SHELL=$(printf %s "$ZAPLAB_TOOLS" | sed 's/ /\\ /g')/recipe"
fi
# A Makefile may ask for many compilers at once, which a job's share of the memory would not hold.
[ "$1" != make ] || set -- "$@" -j1
exec "$@"
