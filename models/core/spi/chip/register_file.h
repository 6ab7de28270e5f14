#pragma once

#include "core/die/die.h"
#include "core/spi/description/description.h"

#include <algorithm>
#include <array>
#include <string>
#include <vector>

namespace flashvp::spi {

struct RegisterWrite {
    RegisterIndex index = 0;
    std::uint64_t value = 0;
    std::uint64_t mask = 0;  ///< The bits that the host sent.
    WriteTarget target = WriteTarget::both;
};

/// What a write asks for and cannot have.
struct WriteObjections {
    const Field* locked = nullptr;
    const Field* reverted = nullptr;
    bool exclusive = false;
};

/// The registers of one chip: a working value of each, and a stored one for its non-volatile fields.
class RegisterFile {
public:
    /// Throws Error if the options name a register or field that the part lacks.
    RegisterFile(const SpiPart& part, Die& die);
    RegisterFile(const RegisterFile&) = delete;
    RegisterFile& operator=(const RegisterFile&) = delete;

    std::uint64_t value(RegisterIndex index) const { return values_[index]; }
    std::uint64_t stored(RegisterIndex index) const;
    std::uint64_t field(FieldIndex index) const {
        const Field& spec = part_.fields[index];
        return extract_bits(values_[spec.owner], spec.mask);
    }
    bool holds(Condition condition) const { return (field(condition.field) != 0) != condition.negated; }
    bool holds_or(const std::optional<Condition>& condition, bool fallback) const {
        return condition ? holds(*condition) : fallback;
    }
    template <typename Value>
    const Value& pick(const Selected<Value>& selected) const {
        return selected.by.empty()
                   ? selected.values.front()
                   : selected.values[std::min(joined(selected.by), selected.values.size() - 1)];
    }

    /// 0 if no field has the role; but a part with no quad enable bit is always enabled.
    std::uint64_t get(Role role) const { return roles_[static_cast<std::size_t>(role)]; }
    bool is(Role role) const { return get(role) != 0; }
    /// Sets the working copy of every field that has the role.
    void set(Role role, std::uint64_t value) {
        if (get(role) != value) {
            change(role, value);
        }
    }
    /// Sets a field on the part's own authority, whatever its kind.
    void force(FieldIndex index, std::uint64_t value, WriteTarget target);

    WriteObjections check(const RegisterWrite& write) const;
    /// Applies as much of the write as the fields allow.
    void write(Picoseconds now, const RegisterWrite& write);
    void reset(ResetKind kind);

    /// "CR1.QUAD"
    std::string name_of(FieldIndex index) const;
    /// "CR1.QUAD is 0"
    std::string describe(FieldIndex index) const;

private:
    /// Where a role shows. One bit may stand for two roles, such as both kinds of error.
    struct Display {
        std::uint64_t* value;
        std::uint64_t mask;
        std::uint64_t inversion;
        Role first_role;
        Role last_role;
    };

    std::size_t joined(const std::vector<FieldIndex>& fields) const;
    std::uint64_t reachable_bits(const Field& field, const RegisterWrite& write) const;
    std::uint64_t reset_value(const Field& field) const;
    void change(Role role, std::uint64_t value);
    void store(RegisterIndex index, std::uint64_t value);
    void refresh_roles();

    const SpiPart& part_;
    const Reporter& reporter_;
    std::vector<std::uint64_t> initial_;
    std::vector<std::uint64_t> values_;
    std::vector<PersistentBytes*> stores_;  // null for a register with no non-volatile field
    std::array<std::uint64_t, role_count> roles_{};
    std::array<std::vector<Display>, role_count> displays_;
};

/// The shipped value of each register, with FlashOptions::registers applied. Throws Error.
std::vector<std::uint64_t> initial_register_values(const SpiPart& part, const FlashOptions& options);

}  // namespace flashvp::spi
