// zaplab's stand-in for the course's node class, for when the course's object file is not at hand.
#pragma once

class HuffmanTreeNode {
public:
    HuffmanTreeNode(char val, int freq) : HuffmanTreeNode(val, freq, nullptr, nullptr) {}
    HuffmanTreeNode(char val, int freq, HuffmanTreeNode *left, HuffmanTreeNode *right)
        : val(val), freq(freq), left(left), right(right) {}
#ifdef ZAPLAB_LATER_CONSTRUCTORS
    HuffmanTreeNode(char val) : HuffmanTreeNode(val, 0) {}
    HuffmanTreeNode(HuffmanTreeNode *left, HuffmanTreeNode *right)
        : HuffmanTreeNode('\0', 0, left, right) {}
    HuffmanTreeNode(int freq, HuffmanTreeNode *left, HuffmanTreeNode *right)
        : HuffmanTreeNode('\0', freq, left, right) {}
#endif

    bool isLeaf() const { return left == nullptr && right == nullptr; }
    bool is_leaf() const { return isLeaf(); }
    char get_val() const { return val; }
    int get_freq() const { return freq; }
    HuffmanTreeNode *get_left() const { return left; }
    HuffmanTreeNode *get_right() const { return right; }
    void set_left(HuffmanTreeNode *node) { left = node; }
    void set_right(HuffmanTreeNode *node) { right = node; }

private:
    char val;
    int freq;
    HuffmanTreeNode *left, *right;
};

class NodeComparator {
public:
    bool operator()(HuffmanTreeNode *a, HuffmanTreeNode *b) const {
        return a->get_freq() > b->get_freq();
    }
};
