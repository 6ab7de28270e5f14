#pragma once

#include <cstddef>
#include <cstdint>

namespace flashvp {

/// Bytes in memory whose changes are written through to a file, if there is one.
class PersistentBytes {
public:
    virtual ~PersistentBytes() = default;

    const std::uint8_t* data() const { return data_; }
    std::size_t size() const { return size_; }
    std::uint8_t operator[](std::size_t offset) const { return data_[offset]; }

    /// Both throw Error if the file cannot take the change.
    virtual void write(std::size_t offset, const std::uint8_t* bytes, std::size_t count) = 0;
    virtual void fill(std::size_t offset, std::size_t count, std::uint8_t value) = 0;

    void set(std::size_t offset, std::uint8_t value) { write(offset, &value, 1); }

protected:
    std::uint8_t* bytes() { return data_; }
    void attach(std::uint8_t* data, std::size_t size) {
        data_ = data;
        size_ = size;
    }

private:
    std::uint8_t* data_ = nullptr;
    std::size_t size_ = 0;
};

}  // namespace flashvp
