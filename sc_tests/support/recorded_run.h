#pragma once

#include "support/process.h"

#include <nlohmann/json.hpp>

#include <stdexcept>
#include <string>
#include <vector>

namespace flashvp::test {

using Words = std::vector<std::string>;

inline Words operator+(Words words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
}

/// Each "key=value" after a --set.
inline Words settings(const Words& assignments) {
    Words words;
    for (const std::string& assignment : assignments) {
        words.insert(words.end(), {"--set", assignment});
    }
    return words;
}

inline std::string study_path(const std::string& name) {
    return source_path("vp_configs/studies/" + name + ".toml");
}

/// What --stats writes for `flashvp run` with these arguments. Throws if the run ends with another status.
inline nlohmann::json stats_of(const Words& arguments, int status = 0) {
    const TempDir dir;
    const Outcome outcome = run_flashvp(Words{"run"} + arguments + Words{"--stats", dir.path("stats.json")});
    if (outcome.status != status) {
        throw std::runtime_error("status " + std::to_string(outcome.status) + ": " + outcome.err);
    }
    return nlohmann::json::parse(contents_of(dir.path("stats.json")));
}

}  // namespace flashvp::test
