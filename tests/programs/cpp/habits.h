// The variable STUDENT names the bugs that this program is to have, joined by '+'.
#pragma once

#include <cstdlib>
#include <string>

inline bool has(const std::string &habit) {
    const char *named = std::getenv("STUDENT");
    std::string habits = named ? named : "";
    return ("+" + habits + "+").find("+" + habit + "+") != std::string::npos;
}
