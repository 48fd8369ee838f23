#include "HuffmanTreeNode.h"

HuffmanTreeNode::HuffmanTreeNode(char val, int freq, HuffmanTreeNode *left, HuffmanTreeNode *right)
    : val(val), freq(freq), left(left), right(right) {}

bool HuffmanTreeNode::isLeaf() const { return !left && !right; }
