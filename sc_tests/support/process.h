#pragma once

#include "support/files.h"

#include <chrono>
#include <string>
#include <vector>

namespace flashvp::test {

struct Outcome {
    int status = 0;  ///< The exit status, or 128 plus the signal.
    std::string out;
    std::string err;
};

/// A child process, started without a shell and killed with this object. Waiting throws on a time-out.
class Process {
public:
    static constexpr std::chrono::seconds default_timeout{240};

    explicit Process(const std::vector<std::string>& arguments, const std::string& input = "");
    ~Process();

    int pid() const { return pid_; }
    /// What it has written so far.
    std::string out() const;
    std::string err() const;
    /// Waits until standard output or standard error holds `text`. Throws if the process ends without it.
    void wait_for_text(const std::string& text, std::chrono::seconds timeout = default_timeout);
    void signal(int number) const;
    Outcome wait(std::chrono::seconds timeout = default_timeout);

private:
    bool has_ended();

    TempDir streams_;
    int pid_ = 0;
    int status_ = -1;
};

Outcome run(const std::vector<std::string>& arguments, const std::string& input = "");

/// The built program, and a run of it with these arguments.
std::string flashvp_program();
Outcome run_flashvp(std::vector<std::string> arguments, const std::string& input = "");

}  // namespace flashvp::test
