# As a student writes it. It names a compiler, which the command line can override.
CXX = clang++
CXXFLAGS = -g3 -Wall -Wextra

zap: main.o phaseOne.o HuffmanTreeNode.o
	$(CXX) $(CXXFLAGS) -o $@ $^
