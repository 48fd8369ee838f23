#include "phaseOne.h"

#include <algorithm>
#include <iostream>

#include "habits.h"

void count_freqs(std::istream &text) {
    int counts[256];
    // The stack may happen to hold zeros, so the garbage is made sure of.
    if (has("counts-unset")) counts['~'] = (counts['~'] | 1) - 2;
    std::fill(counts, counts + (has("counts-unset") ? '~' : 256), 0);
    if (!has("drops-space")) text >> std::noskipws;
    for (unsigned char byte; text >> byte;) counts[byte]++;
    if (has("counts-eof")) counts[255]++;
    const char *separator = has("counts-with-equals") ? " = " : ": ";
    // The handout allows any order.
    for (int byte = 255; byte >= 0; byte--) {
        if (counts[byte]) std::cout << char(byte) << separator << counts[byte] << "\n";
    }
}

std::string serialize_tree(HuffmanTreeNode *root) {
    if (root->isLeaf()) return std::string("L") + root->get_val();
    std::string left = serialize_tree(root->get_left()), right = serialize_tree(root->get_right());
    if (has("serializes-right-first")) std::swap(left, right);
#ifdef FORGETS_RETURN
    left = "I" + left + right;
#else
    return "I" + left + right;
#endif
}

static HuffmanTreeNode *read_node(const std::string &serial, size_t &next) {
    if (serial.at(next++) == 'L') {
        return new HuffmanTreeNode(serial.at(next++), 0);  // The tests look for: leaf
    }
    if (has("argument-order")) {
        // On x86-64, clang++ makes the left call first, and g++ makes the right one first.
        return new HuffmanTreeNode(0, 0, read_node(serial, next), read_node(serial, next));
    }
    HuffmanTreeNode *left = read_node(serial, next);
    HuffmanTreeNode *right = read_node(serial, next);
    return new HuffmanTreeNode(0, 0, left, right);
}

HuffmanTreeNode *deserialize_tree(std::string serial_tree) {
    size_t next = 0;
    if (has("skips-white-space")) {
        serial_tree.erase(std::remove_if(serial_tree.begin(), serial_tree.end(), isspace), serial_tree.end());
    }
    if (has("deserialize-leaks")) new HuffmanTreeNode(0, 0);
    return read_node(serial_tree, next);
}
