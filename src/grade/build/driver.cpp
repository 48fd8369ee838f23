// zaplab's main for one function of phase one, which a macro chooses. It is run as
// `driver FUNCTION IN OUT`. It builds and reads trees itself, so it needs no other function of the
// student's, and it uses only what every edition of the node class has.
//
// No name or macro of the student's can collide with ours. Their header comes last, and the few
// names of ours that follow it, or that the linker sees, are of the kind that C++ reserves.

#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>
#include <string>

#include "HuffmanTreeNode.h"

namespace __zaplab {

using __input = std::istream &;
using __string = std::string;
using __tree = HuffmanTreeNode *;

void __count_freqs(__input);
__string __serialize_tree(__tree);
__tree __deserialize_tree(__string);

HuffmanTreeNode *read_tree(std::istream &serial) {
    if (serial.get() == 'L') return new HuffmanTreeNode(static_cast<char>(serial.get()), 1);
    HuffmanTreeNode *left = read_tree(serial);
    HuffmanTreeNode *right = read_tree(serial);
    return new HuffmanTreeNode('\0', left->get_freq() + right->get_freq(), left, right);
}

// A null pointer where a node should be is written as a question mark.
std::string write_tree(HuffmanTreeNode *node) {
    if (!node) return "?";
    if (!node->get_left() && !node->get_right()) return std::string("L") + node->get_val();
    return "I" + write_tree(node->get_left()) + write_tree(node->get_right());
}

void delete_tree(HuffmanTreeNode *node) {
    if (!node) return;
    delete_tree(node->get_left());
    delete_tree(node->get_right());
    delete node;
}

void call(std::istream &input, std::ostream &output) {
#if defined(ZAPLAB_count_freqs)
    __count_freqs(input);
    output.flush();
#elif defined(ZAPLAB_serialize_tree)
    HuffmanTreeNode *root = read_tree(input);
    output << __serialize_tree(root);
    delete_tree(root);
#else
    HuffmanTreeNode *root = __deserialize_tree({std::istreambuf_iterator<char>(input), {}});
    output << write_tree(root);
    delete_tree(root);
#endif
}

}  // namespace __zaplab

int main(int, char *argv[]) {
    std::ifstream input(argv[2], std::ios::binary);
    std::ofstream output(argv[3], std::ios::binary);
    __zaplab::call(input, output);
}

#define main __zaplab_unused_main
#include "phaseOne.h"

#if defined(ZAPLAB_count_freqs)
void __zaplab::__count_freqs(__input __text) { count_freqs(__text); }
#elif defined(ZAPLAB_serialize_tree)
__zaplab::__string __zaplab::__serialize_tree(__tree __root) { return serialize_tree(__root); }
#else
__zaplab::__tree __zaplab::__deserialize_tree(__string __text) { return deserialize_tree(__text); }
#endif
