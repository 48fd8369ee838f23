#include "HuffmanTreeNode.h"

HuffmanTreeNode::HuffmanTreeNode(char val, int freq, HuffmanTreeNode *left, HuffmanTreeNode *right)
    : val(val), freq(freq), left(left), right(right) {}

bool HuffmanTreeNode::isLeaf() const { return !left && !right; }
char HuffmanTreeNode::get_val() const { return val; }
int HuffmanTreeNode::get_freq() const { return freq; }
HuffmanTreeNode *HuffmanTreeNode::get_left() const { return left; }
HuffmanTreeNode *HuffmanTreeNode::get_right() const { return right; }

// The address of a string is what keeps an object file from being position-independent.
const char *edition() { return "stand-in"; }
