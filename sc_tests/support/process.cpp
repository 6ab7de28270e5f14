#include "support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <stdexcept>
#include <thread>

namespace flashvp::test {
namespace {

template <typename Condition>
bool wait_until(std::chrono::seconds timeout, Condition condition) {
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    while (!condition()) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    return true;
}

}  // namespace

Process::Process(const std::vector<std::string>& arguments, const std::string& input) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, 0, streams_.write("in", input).c_str(), O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, 1, streams_.write("out", "").c_str(), O_WRONLY, 0);
    posix_spawn_file_actions_addopen(&actions, 2, streams_.write("err", "").c_str(), O_WRONLY, 0);

    std::vector<char*> argv;
    argv.reserve(arguments.size() + 1);
    for (const std::string& argument : arguments) {
        argv.push_back(const_cast<char*>(argument.c_str()));
    }
    argv.push_back(nullptr);

    const int error = posix_spawnp(&pid_, argv[0], &actions, nullptr, argv.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) {
        throw std::runtime_error("cannot start " + arguments[0] + ": " + std::strerror(error));
    }
}

Process::~Process() {
    if (!has_ended()) {
        signal(SIGKILL);
        waitpid(pid_, nullptr, 0);
    }
}

std::string Process::out() const {
    return contents_of(streams_.path("out"));
}

std::string Process::err() const {
    return contents_of(streams_.path("err"));
}

void Process::wait_for_text(const std::string& text, std::chrono::seconds timeout) {
    const auto seen = [&] { return (out() + err()).find(text) != std::string::npos; };
    wait_until(timeout, [&] { return has_ended() || seen(); });
    if (!seen()) {
        throw std::runtime_error("never saw '" + text + "' in:\n" + out() + err());
    }
}

void Process::signal(int number) const {
    kill(pid_, number);
}

Outcome Process::wait(std::chrono::seconds timeout) {
    if (!wait_until(timeout, [&] { return has_ended(); })) {
        throw std::runtime_error("timed out after:\n" + out() + err());
    }
    return {status_, out(), err()};
}

bool Process::has_ended() {
    int status = 0;
    if (status_ < 0 && waitpid(pid_, &status, WNOHANG) == pid_) {
        status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return status_ >= 0;
}

Outcome run(const std::vector<std::string>& arguments, const std::string& input) {
    return Process(arguments, input).wait();
}

std::string flashvp_program() {
    return build_path("bin/flashvp");
}

Outcome run_flashvp(std::vector<std::string> arguments, const std::string& input) {
    arguments.insert(arguments.begin(), flashvp_program());
    return run(arguments, input);
}

}  // namespace flashvp::test
