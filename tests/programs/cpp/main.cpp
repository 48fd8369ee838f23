// A zap program in the course's language, with bugs to order. It is for the tests that need a real
// heap, real exceptions or a real compiler. Some tests find a line here by its comment.

#include <csignal>
#include <cstdint>
#include <fstream>
#include <iostream>
#include <iterator>
#include <queue>
#include <stdexcept>
#include <vector>

#include "habits.h"
#include "phaseOne.h"

using namespace std;
using Node = HuffmanTreeNode;

// A tree that is left here is still reachable at exit, which the course also counts as a leak.
Node *kept_tree;

string read_file(const string &name) {
    ifstream file(name, ios::binary);
    if (!file && has("missing-file-crash")) raise(SIGSEGV);
    if (!file) throw runtime_error("Unable to open file " + name);
    return string(istreambuf_iterator<char>(file), {});
}

string four_bytes(uint32_t number) { return string(reinterpret_cast<char *>(&number), 4); }

uint32_t number_at(const string &file, size_t offset) {
    uint32_t number = 0;
    file.copy(reinterpret_cast<char *>(&number), 4, offset);
    return number;
}

void free_tree(Node *node) {
    if (!node) return;
    free_tree(node->get_left());
    free_tree(node->get_right());
    delete node;
}

Node *build_tree(const string &text) {
    int counts[256] = {};
    for (unsigned char byte : text) counts[byte]++;
    auto is_heavier = [](Node *a, Node *b) { return a->get_freq() > b->get_freq(); };
    priority_queue<Node *, vector<Node *>, decltype(is_heavier)> queue(is_heavier);
    for (int byte = 0; byte < 256; byte++) {
        if (counts[byte]) queue.push(new Node(byte, counts[byte]));
    }
    while (queue.size() > 1) {
        Node *left = queue.top();
        queue.pop();
        Node *right = queue.top();
        queue.pop();
        queue.push(new Node(0, left->get_freq() + right->get_freq(), left, right));
    }
    return queue.top();
}

void find_codes(Node *node, const string &path, vector<string> &codes) {
    if (node->isLeaf()) {
        codes[static_cast<unsigned char>(node->get_val())] = path.empty() ? "0" : path;
        return;
    }
    find_codes(node->get_left(), path + "0", codes);
    find_codes(node->get_right(), path + "1", codes);
}

void write_past_an_array(int index) {
    // The byte after this array is padding, so without a sanitizer nothing goes wrong.
    alignas(16) volatile char digits[5];
    digits[index] = '0';  // The tests look for: overflow
}

void encoder(const string &input, const string &output) {
    string text = read_file(input);
    if (text.empty() && has("empty-leaks")) {
        new Node(0, 0);  // The tests look for: empty
        cout << input << " is empty and cannot be compressed." << endl;
        return;
    }
    if (text.empty()) throw runtime_error(input + " is empty and cannot be compressed.");
    if (has("throws")) {
        throw out_of_range("the index 300 is not in the table of counts");  // The tests look for: throw
    }
    if (has("overruns-array")) write_past_an_array(5);
    Node *root = build_tree(text);
    vector<string> codes(256);
    find_codes(root, "", codes);
    string packed, serial = serialize_tree(root);
    if (has("writes-i-and-leaf") && root->isLeaf()) serial = "I" + serial;
    uint32_t bits = 0;
    for (unsigned char byte : text) {
        for (char digit : codes[byte]) {
            if (bits % 8 == 0) packed += '\0';
            packed.back() |= (digit - '0') << (7 - bits++ % 8);
        }
    }
    ofstream(output, ios::binary) << "ZAP" << four_bytes(serial.size()) << serial
                                  << four_bytes(bits) << packed;
    cout << "Success! Encoded given text using " << bits << " bits." << endl;
    free_tree(root);
    if (has("encoder-leaks")) new Node(0, 0);
    if (has("uses-freed")) {
        kept_tree = root->isLeaf() ? root : nullptr;  // The tests look for: freed
    }
}

void decoder(const string &input, const string &output) {
    string file = read_file(input), text;
    uint32_t serial_bytes = number_at(file, 3), bits = number_at(file, 7 + serial_bytes);
    string packed = file.substr(11 + serial_bytes);
    Node *root = deserialize_tree(file.substr(7, serial_bytes)), *node = root;
    bool stays_at_root = root->isLeaf() && !has("one-leaf-crash");
    for (uint32_t bit = 0; bit < bits; bit++) {
        if (!stays_at_root) node = packed[bit / 8] >> (7 - bit % 8) & 1 ? node->get_right() : node->get_left();
        if (node->isLeaf()) {  // The tests look for: null
            text += node->get_val();
            node = root;
        }
    }
    // Like the course's own program, this leaves the tree in use.
    if (node != root) throw runtime_error("Encoding did not match Huffman tree.");
    ofstream(output, ios::binary) << text;
    if (has("keeps-tree")) {
        kept_tree = root;
    } else if (!has("leaks")) {
        free_tree(root);
    }
}

int main(int argc, char *argv[]) {
    if (has("unsynced")) ios::sync_with_stdio(false);
    string verb = argc == 4 ? argv[1] : "";
    if (verb == "zap") {
        encoder(argv[2], argv[3]);
    } else if (verb == "unzap") {
        decoder(argv[2], argv[3]);
    } else {
        cerr << "Usage: ./zap [zap | unzap] inputFile outputFile" << endl;
        return EXIT_FAILURE;
    }
}
