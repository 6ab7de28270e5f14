#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace flashvp {

struct PartData;

enum class Interface : std::uint8_t { spi, parallel };

/// The checked, unchanging description of one flash part. Copies are cheap.
class Part {
public:
    /// A built-in part by name, in any letter case, or a part file by path. Throws Error.
    static Part load(const std::string& name_or_path);
    static std::vector<std::string> builtin_names();

    const std::string& name() const;
    const std::string& description() const;
    Interface interface() const;
    std::uint64_t size() const;  ///< In bytes.

    /// For flashvp's own use; PartData is not part of the API.
    explicit Part(std::shared_ptr<const PartData> data);
    const PartData& data() const { return *data_; }

private:
    std::shared_ptr<const PartData> data_;
};

}  // namespace flashvp
