#include "core/cfi/command_decoder.h"

#include "core/cfi/protection.h"

#include <utility>

namespace flashvp::cfi {
namespace {

/// The address of a cycle: a word address, or one of these.
constexpr std::uint16_t anywhere = 0xffff;
constexpr std::uint16_t continuity_a = 0xfffe;
constexpr std::uint16_t continuity_b = 0xfffd;
constexpr std::uint16_t any_data = 0xffff;

// The continuity check drives every address and data line both ways.
constexpr std::uint64_t continuity_pattern = 0x555554ab;

constexpr std::uint16_t id_modes = autoselect_mode | query_mode;
constexpr std::uint16_t cell_modes = array_mode | secure_silicon_mode;
constexpr std::uint16_t protection_modes =
    lock_register_mode | password_mode | ppb_mode | ppb_lock_mode | dyb_mode;
constexpr std::uint16_t running_modes = erase_window_mode | busy_mode;
constexpr std::uint16_t all_modes = 0xffff;
constexpr std::uint16_t waiting_modes = all_modes & ~running_modes;
constexpr std::uint16_t operating_modes = cell_modes | bypass_mode;

/// One write cycle of the datasheet's command table.
struct Transition {
    std::uint16_t modes;
    Step from;
    std::uint16_t address;
    std::uint16_t code;
    Step to;
    Decoded result{Command::incomplete};
    bool CfiFeatures::*feature = nullptr;
};

constexpr Decoded entering(Mode mode, const char* name) {
    return {Command::enter_mode, name, mode};
}

// The first row that fits applies.
// clang-format off
constexpr Transition transitions[] = {
    {cell_modes | id_modes | error_mode, Step::idle, 0x555, 0xaa, Step::unlocking},
    {all_modes, Step::unlocking, 0x2aa, 0x55, Step::unlocked},
    {all_modes, Step::idle, 0x555, 0x70, Step::idle, {Command::read_status, "status register read (70h)"},
     &CfiFeatures::status_register},

    {cell_modes, Step::unlocked, 0x555, 0xa0, Step::program_setup},
    {bypass_mode | protection_modes, Step::idle, anywhere, 0xa0, Step::program_setup},
    {all_modes, Step::program_setup, anywhere, any_data, Step::idle, {Command::program, "program (A0h)"}},
    {cell_modes, Step::unlocked, anywhere, 0x25, Step::idle, {Command::write_to_buffer, "write to buffer (25h)"}},
    {bypass_mode, Step::idle, anywhere, 0x25, Step::idle,
     {Command::write_to_buffer, "write to buffer (25h) in unlock bypass"}, &CfiFeatures::bypass_write_buffer},

    {cell_modes, Step::unlocked, 0x555, 0x80, Step::erase_setup},
    {cell_modes, Step::erase_setup, 0x555, 0xaa, Step::erase_unlocking},
    {cell_modes, Step::erase_unlocking, 0x2aa, 0x55, Step::erase_unlocked},
    {bypass_mode | ppb_mode, Step::idle, anywhere, 0x80, Step::erase_unlocked},
    {operating_modes, Step::erase_unlocked, anywhere, 0x30, Step::idle, {Command::sector_erase, "sector erase (30h)"}},
    {cell_modes, Step::erase_unlocked, 0x555, 0x10, Step::idle, {Command::chip_erase, "chip erase (10h)"}},
    {bypass_mode, Step::erase_unlocked, anywhere, 0x10, Step::idle, {Command::chip_erase, "chip erase (10h)"}},
    {ppb_mode, Step::erase_unlocked, 0x000, 0x30, Step::idle, {Command::erase_ppbs, "PPB erase (30h)"}},
    {erase_window_mode, Step::idle, anywhere, 0x30, Step::idle, {Command::add_sector, "add sector (30h)"}},

    {operating_modes | running_modes, Step::idle, anywhere, 0xb0, Step::idle, {Command::suspend, "suspend (B0h)"}},
    {operating_modes, Step::idle, anywhere, 0x30, Step::idle, {Command::resume, "resume (30h)"}},
    {operating_modes | busy_mode, Step::idle, anywhere, 0x51, Step::idle,
     {Command::program_suspend, "program suspend (51h)"}, &CfiFeatures::program_suspend_51h},
    {operating_modes, Step::idle, anywhere, 0x50, Step::idle,
     {Command::program_resume, "program resume (50h)"}, &CfiFeatures::program_suspend_51h},

    {waiting_modes, Step::idle, 0x555, 0x71, Step::idle, {Command::clear_status, "status register clear (71h)"},
     &CfiFeatures::status_register},
    {array_mode, Step::idle, 0x555, 0x33, Step::idle, {Command::blank_check, "blank check (33h)"},
     &CfiFeatures::blank_check},
    {array_mode, Step::idle, 0x555, 0x35, Step::idle, {Command::evaluate_erase, "evaluate erase status (35h)"},
     &CfiFeatures::evaluate_erase},
    {array_mode, Step::idle, continuity_a, any_data, Step::continuity_second},
    {array_mode, Step::continuity_second, continuity_b, any_data, Step::idle,
     {Command::continuity_check, "continuity check"}},

    {array_mode | id_modes, Step::idle, 0x055, 0x98, Step::idle, entering(query_mode, "CFI query (98h)")},
    {array_mode | id_modes, Step::unlocked, 0x555, 0x90, Step::idle, entering(autoselect_mode, "autoselect (90h)")},
    {array_mode, Step::unlocked, 0x555, 0x20, Step::idle, entering(bypass_mode, "unlock bypass (20h)"),
     &CfiFeatures::unlock_bypass},
    {array_mode, Step::unlocked, 0x555, 0x75, Step::idle, entering(ecc_status_mode, "ECC status entry (75h)"),
     &CfiFeatures::ecc_status},
    {cell_modes, Step::unlocked, 0x555, 0x88, Step::idle, entering(secure_silicon_mode, "secure silicon entry (88h)")},
    {array_mode, Step::unlocked, 0x555, 0x40, Step::idle, entering(lock_register_mode, "lock register entry (40h)")},
    {array_mode, Step::unlocked, 0x555, 0x60, Step::idle, entering(password_mode, "password entry (60h)")},
    {array_mode, Step::unlocked, 0x555, 0xc0, Step::idle, entering(ppb_mode, "PPB entry (C0h)")},
    {array_mode, Step::unlocked, 0x555, 0x50, Step::idle, entering(ppb_lock_mode, "PPB lock entry (50h)")},
    {array_mode, Step::unlocked, 0x555, 0xe0, Step::idle, entering(dyb_mode, "DYB entry (E0h)")},

    {secure_silicon_mode, Step::unlocked, 0x555, 0x90, Step::leaving},
    {bypass_mode | protection_modes, Step::idle, anywhere, 0x90, Step::leaving},
    {all_modes, Step::leaving, anywhere, 0x00, Step::idle, {Command::leave_mode, "exit (90h, 00h)"}},

    {password_mode, Step::idle, 0x000, 0x25, Step::password_count},
    {password_mode, Step::password_count, 0x000, 0x03, Step::password_data},
    {password_mode, Step::password_data, anywhere, any_data, Step::password_data,
     {Command::password_part, "password"}},
    {password_mode, Step::password_confirm, 0x000, 0x29, Step::idle,
     {Command::password_unlock, "password unlock (29h)"}},

    {waiting_modes, Step::unlocked, anywhere, 0xf0, Step::idle, {Command::abort_reset, "abort reset (F0h)"}},
    {waiting_modes, Step::any, anywhere, 0xf0, Step::idle, {Command::reset, "reset (F0h)"}},
    {waiting_modes, Step::idle, anywhere, 0xff, Step::idle, {Command::intel_reset, "Intel reset (FFh)"}},
};
// clang-format on

bool address_fits(std::uint16_t address, const BusCycle& cycle, const CfiPart& part) {
    if (address == anywhere) {
        return true;
    }
    if (address == continuity_a || address == continuity_b) {
        const bool first = address == continuity_a;
        const std::uint64_t lines = (part.sectors.size() - 1) & ~std::uint64_t{cycle.bytes - 1U};
        const std::uint16_t data = cycle.bytes == 2 ? 0xff00 : 0xff;
        return part.features.continuity_check &&
               cycle.address == ((first ? continuity_pattern : ~continuity_pattern) & lines) &&
               cycle.data == (first ? data : data ^ cycle.all_ones());
    }
    // A-1 takes no part, so AAAh and 555h in x8 are the word addresses 555h and 2AAh.
    const std::uint64_t compared = (std::uint64_t{1} << part.command_address_bits) - 1;
    return (cycle.address / 2 & compared) == address;
}

const char* expected_after(Step step, Mode mode, bool x8) {
    switch (step) {
    case Step::unlocking:
    case Step::erase_unlocking: return x8 ? "55h at 555h" : "55h at 2AAh";
    case Step::unlocked: return x8 ? "a command of this mode at AAAh" : "a command of this mode at 555h";
    case Step::erase_setup: return x8 ? "AAh at AAAh" : "AAh at 555h";
    case Step::erase_unlocked: return mode == ppb_mode ? "30h at 0" : "30h (sector) or 10h (chip)";
    case Step::leaving: return "00h";
    case Step::password_count: return "03h at 0";
    case Step::password_confirm: return "29h at 0";
    case Step::continuity_second: return "the second cycle of the continuity check";
    default: break;
    }
    if ((mode & (bypass_mode | protection_modes)) != 0) {
        return "a command of this mode, or 90h and 00h to leave it";
    }
    return x8 ? "a command; most begin with AAh at AAAh and 55h at 555h"
              : "a command; most begin with AAh at 555h and 55h at 2AAh";
}

}  // namespace

const char* mode_name(Mode mode) {
    switch (mode) {
    case bypass_mode: return "unlock bypass mode";
    case autoselect_mode: return "autoselect mode (F0h leaves it)";
    case query_mode: return "CFI query mode (F0h leaves it)";
    case secure_silicon_mode: return "secure silicon mode";
    case ecc_status_mode: return "ECC status mode (F0h leaves it)";
    case lock_register_mode: return "lock register mode";
    case password_mode: return "password mode";
    case ppb_mode: return "PPB mode";
    case ppb_lock_mode: return "PPB lock mode";
    case dyb_mode: return "DYB mode";
    default: return "read mode";
    }
}

Decoded CommandDecoder::decode(Mode mode, const BusCycle& cycle) {
    const Step step = std::exchange(step_, Step::idle);
    for (const Transition& row : transitions) {
        if ((row.from != step && row.from != Step::any) || (row.modes & mode) == 0 ||
            (row.code != cycle.code() && row.code != any_data) || !address_fits(row.address, cycle, part_)) {
            continue;
        }
        if (row.feature != nullptr && !(part_.features.*row.feature)) {
            return {Command::unsupported, row.result.name};
        }
        password_bytes_ = step == Step::password_data ? password_bytes_ + cycle.bytes : 0;
        step_ = password_bytes_ >= Protection::password_size ? Step::password_confirm : row.to;
        return row.result;
    }
    return {Command::unrecognised, expected_after(step, mode, cycle.bytes == 1)};
}

}  // namespace flashvp::cfi
