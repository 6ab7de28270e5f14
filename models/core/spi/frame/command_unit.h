#pragma once

#include "core/spi/commands/action.h"
#include "core/spi/frame/frame_shape.h"

namespace flashvp::spi {

/// Where a frame had got to when CS# rose.
struct FrameEnd {
    Stage stage{};
    unsigned address_bits_left = 0;  ///< In whole bytes.
    unsigned stray_bits = 0;         ///< Of an unfinished byte.
};

/// The byte level of a frame: decides whether the part takes a command, and runs its action.
class CommandUnit {
public:
    explicit CommandUnit(Chip& chip) : chip_(chip) {}

    /// False if the part ignores the rest of the frame.
    bool begin(std::uint8_t opcode) {
        const Command* command = chip_.part.commands[opcode].get();
        if (command == nullptr || !is_routine(*command)) {
            command = admit(opcode);
        }
        start(command);
        return command != nullptr;
    }
    /// Starts a frame with this command, or with none yet.
    void start(const Command* command) {
        request_.command = command;
        request_.address = request_.offset = request_.bytes_out = request_.busy_until = 0;
        request_.undefined = undefined_reported_ = false;
        if (command != nullptr) {
            shape_ = shape_of(chip_, *command);
        }
    }
    void start_boot_read(const Command& command);
    /// The address is complete, or the command has none.
    void open(std::uint64_t address) {
        request_.address = address | bank_base(chip_, *request_.command, shape_);
        request_.offset = request_.address & (chip_.part.size - 1);
        request_.data.open_arguments();
        if (action().open != nullptr) {
            action().open(chip_, request_);
        }
    }
    void take_mode(std::uint8_t mode);
    void leave_continuous_read();
    void fetch(std::uint8_t* out, std::size_t count) {
        action().read(chip_, request_, out, count);
        request_.bytes_out += count;
    }
    /// The host has clocked what was fetched. At the pins, a byte is fetched that may never be clocked.
    void note_delivery() {
        if (request_.undefined && !undefined_reported_) {
            report_undefined_data();
        }
    }
    void finish(const FrameEnd& end) {
        if (is_routine_write(end)) {
            action().run(chip_, request_);
        } else if (end.stage != Stage::output || action().run != nullptr) {
            conclude(end);
        }
    }

    Request& request() { return request_; }
    const Request& request() const { return request_; }
    const Action& action() const { return *request_.command->action; }
    const FrameShape& shape() const { return shape_; }

private:
    /// True if admit() would just return the command.
    bool is_routine(const Command& command) const {
        return chip_.prefix == nullptr && (chip_.state() & ~command.accepted) == 0 && !command.needs &&
               chip_.now >= chip_.ready_at && (command.protocols & chip_.opcode_lanes()) != 0 &&
               (!command.needs_quad || chip_.registers.is(Role::quad_enable));
    }
    /// True if conclude() would just run the command.
    bool is_routine_write(const FrameEnd& end) const {
        const Command& command = *request_.command;
        return end.stage == Stage::input && end.stray_bits == 0 &&
               request_.data.count() >= command.min_bytes && request_.data.count() <= command.max_bytes &&
               !command.confirm && !command.fixed_address && !command.needs && action().run != nullptr &&
               chip_.now >= chip_.writable_at &&
               (!command.needs_wel || chip_.registers.is(Role::write_enabled));
    }
    const Command* admit(std::uint8_t opcode);
    const Command* look_up(std::uint8_t opcode);
    bool is_available(const Command& command);
    void report_unknown(std::uint8_t opcode) const;
    void report_wrong_state(const Command& command) const;
    void report_undefined_data();
    void conclude(const FrameEnd& end);
    bool is_well_formed(const FrameEnd& end);
    bool is_permitted();

    Chip& chip_;
    FrameShape shape_;
    bool undefined_reported_ = false;
    Request request_;
};

}  // namespace flashvp::spi
