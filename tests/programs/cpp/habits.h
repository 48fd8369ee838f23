// The variable STUDENT, or else the macro HABITS, names the bugs that this program is to have,
// joined by '+'.
#pragma once

#include <cstdlib>
#include <string>

#ifndef HABITS
#define HABITS ""
#endif

inline bool has(const std::string &habit) {
    const char *named = std::getenv("STUDENT");
    std::string habits = named ? named : HABITS;
    return ("+" + habits + "+").find("+" + habit + "+") != std::string::npos;
}
