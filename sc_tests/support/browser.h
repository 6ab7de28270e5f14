#pragma once

#include "support/process.h"

#include <cstddef>
#include <string>

namespace flashvp::test {

/// Opens a file in headless Chromium. `out` is the document once its scripts have run; `err` has a line with
/// "CONSOLE" for each script error or blocked request.
inline Outcome open_in_browser(const std::string& path) {
    const TempDir profile;
    // In a container Chromium's sandbox cannot start, and /dev/shm is too small.
    return run({"chromium", "--headless", "--no-sandbox", "--disable-dev-shm-usage", "--disable-gpu",
                "--disable-quic", "--no-first-run", "--disable-background-networking",
                "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
                "--enable-logging=stderr", "--user-data-dir=" + profile.path(), "--dump-dom",
                "file://" + path});
}

inline std::size_t occurrences(const std::string& text, const std::string& piece) {
    std::size_t count = 0;
    for (std::size_t at = text.find(piece); at != std::string::npos; at = text.find(piece, at + 1)) {
        ++count;
    }
    return count;
}

}  // namespace flashvp::test
