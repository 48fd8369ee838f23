#!/usr/bin/env bash
# Usage: recipe.sh FLAG... LINE
# Make runs each line of a recipe through this, in place of a shell. By then it has expanded its
# variables, so the line shows how the compiler is spelt: /usr/bin/clang++, say, or g++-12. Each word
# that could name a compiler is made a shell function that runs compiler.sh. Bash allows a slash in a
# function's name, and calls the function only where the word is a command. It is also what sh is on
# the course's machines.
line=${!#}
# Make passes on its own value of CXX, whose first word is a C++ compiler whatever it is called.
read -r named _ <<<"${CXX#@}"
# The line may also leave it to the shell to expand CXX or CC.
read -d '' -r -a words <<<"${line//[;&|()\`\"\']/ } $CXX $CC"
functions=
for word in "${words[@]}"; do
    [[ $word =~ ^[[:alnum:]_./+][[:alnum:]_./+-]*$ ]] || continue
    name=${word##*/}
    if [[ $name =~ ^(ccache|sccache|distcc)$ ]]; then
        functions+="function $word { \"\$@\"; }; "
    elif [[ $word == "$named" || $name =~ (^|-)(clang|g|c)\+\+(-?[0-9.]+)?$ ]]; then
        functions+="function $word { \"\$ZAPLAB_TOOLS/c++\" \"\$@\"; }; "
    elif [[ $name =~ (^|-)(clang|gcc|cc)(-[0-9.]+)?$ ]]; then
        functions+="function $word { \"\$ZAPLAB_TOOLS/${BASH_REMATCH[2]}\" \"\$@\"; }; "
    fi
done
exec bash "${@:1:$#-1}" "$functions$line" sh
