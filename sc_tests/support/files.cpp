#include "support/files.h"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace flashvp::test {

std::string source_path(const std::string& relative) {
    return FLASHVP_SOURCE_DIR "/" + relative;
}

std::string build_path(const std::string& relative) {
    return FLASHVP_BUILD_DIR "/" + relative;
}

std::string contents_of(const std::string& path) {
    std::ifstream file(path, std::ios::binary);
    if (!file) {
        throw std::runtime_error("cannot read " + path);
    }
    std::ostringstream bytes;
    bytes << file.rdbuf();
    return bytes.str();
}

TempDir::TempDir() : root_(std::filesystem::temp_directory_path() / "flashvp-test-XXXXXX") {
    if (mkdtemp(root_.data()) == nullptr) {
        throw std::runtime_error("cannot create " + root_);
    }
}

TempDir::~TempDir() {
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
}

std::string TempDir::write(const std::string& name, std::string_view bytes) const {
    std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
    std::ofstream file(path(name), std::ios::binary);
    if (!(file << bytes << std::flush)) {
        throw std::runtime_error("cannot write " + path(name));
    }
    return path(name);
}

}  // namespace flashvp::test
