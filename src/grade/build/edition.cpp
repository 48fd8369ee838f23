// Writes one zap file with the course's own library, which shows the edition of that library.

#include <string>

#ifdef ZAPLAB_WITH_ZAP_UTIL
#include "ZapUtil.h"
#else
#include "BinaryIO.h"
#endif

int main() {
    std::string name = "zaplab.zap", tree = "ILaLb", bits = "01";
#ifdef ZAPLAB_WITH_ZAP_UTIL
    writeZapFile(name, tree, bits);
#else
    BinaryIO().writeFile(name, tree, bits);
#endif
}
