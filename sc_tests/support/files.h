#pragma once

#include <string>
#include <string_view>

namespace flashvp::test {

/// Paths below the checkout and the build directory.
std::string source_path(const std::string& relative);
std::string build_path(const std::string& relative);

/// All the bytes of a file. Throws if it cannot be read.
std::string contents_of(const std::string& path);

/// A fresh directory that is removed with this object.
class TempDir {
public:
    TempDir();
    ~TempDir();
    TempDir(const TempDir&) = delete;
    TempDir& operator=(const TempDir&) = delete;

    std::string path(const std::string& name = "") const { return root_ + "/" + name; }
    /// Writes a file and returns its path.
    std::string write(const std::string& name, std::string_view bytes) const;

private:
    std::string root_;
};

}  // namespace flashvp::test
