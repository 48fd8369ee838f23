// Our stand-in for the class of this name that the course gives to its students.
#pragma once

class HuffmanTreeNode {
public:
    HuffmanTreeNode(char val, int freq, HuffmanTreeNode *left = nullptr,
                    HuffmanTreeNode *right = nullptr);
    bool isLeaf() const;
    char get_val() const;
    int get_freq() const;
    HuffmanTreeNode *get_left() const;
    HuffmanTreeNode *get_right() const;

private:
    char val;
    int freq;
    HuffmanTreeNode *left, *right;
};
