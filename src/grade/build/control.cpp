// A small right program, which zaplab builds when a submission does not build. If this one does not
// either, the fault is not the student's. It uses the headers that students do, so that it needs
// about as much time and memory to compile.

#include <fstream>
#include <iostream>
#include <map>
#include <queue>
#include <sstream>
#include <string>

#ifdef ZAPLAB_WITH_NODE
#include "HuffmanTreeNode.h"
#endif

int main() {
#ifdef ZAPLAB_WITH_NODE
    HuffmanTreeNode leaf('a', 1);
    std::cout << leaf.get_val() << '\n';
#endif
}
