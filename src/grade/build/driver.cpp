// zaplab's main for one function of phase one, which a macro chooses. It is run as
// `driver FUNCTION IN OUT`. It builds and reads trees itself, so it needs no other function of the
// student's, and it uses only what every edition of the node class has.

#include <fstream>
#include <iostream>
#include <iterator>
#include <sstream>
#include <string>

#include "HuffmanTreeNode.h"
#include "phaseOne.h"

namespace zaplab {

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
    count_freqs(input);
    output.flush();
#elif defined(ZAPLAB_serialize_tree)
    HuffmanTreeNode *root = read_tree(input);
    std::string serial = serialize_tree(root);
    output << serial;
    delete_tree(root);
#else
    std::string serial(std::istreambuf_iterator<char>(input), {});
    HuffmanTreeNode *root = deserialize_tree(serial);
    output << write_tree(root);
    delete_tree(root);
#endif
}

}  // namespace zaplab

int main(int, char *argv[]) {
    std::ifstream input(argv[2], std::ios::binary);
    std::ofstream output(argv[3], std::ios::binary);
    zaplab::call(input, output);
}
