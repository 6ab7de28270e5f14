#include <flashvp/core/error.h>

#include "core/cfi/cfi_part.h"
#include "core/part/part_data.h"
#include "core/part/part_file.h"
#include "fuzz/targets.h"

#include <vector>

namespace flashvp::fuzz {
namespace {

Part cut_down(const Part& part) {
    PartKeys keys = find_part_keys(part.name());
    keys.settings.assign("size=1MiB", "fuzz");
    try {
        return part.size() > 1 << 20 ? make_part(std::move(keys)) : part;
    } catch (const Error&) {
        return part;  // Its other keys depend on its size.
    }
}

std::vector<Part> small_parts(Interface interface) {
    std::vector<Part> parts;
    for (const std::string& name : Part::builtin_names()) {
        const Part part = Part::load(name);
        if (part.interface() == interface) {
            parts.push_back(cut_down(part));
        }
    }
    return parts;
}

}  // namespace

const Part& small_part(Interface interface, std::uint8_t choice) {
    static const std::vector<Part> serial = small_parts(Interface::spi);
    static const std::vector<Part> parallel = small_parts(Interface::parallel);
    const std::vector<Part>& parts = interface == Interface::spi ? serial : parallel;
    return parts[choice % parts.size()];
}

bool has_byte_mode(const Part& part) {
    return part.data().cfi->features.byte_mode;
}

FlashOptions chosen_options(Choices& choices) {
    const std::uint8_t bits = choices.byte();
    FlashOptions options;
    options.corner = (bits & 1) != 0 ? Corner::maximum : Corner::typical;
    options.unstable_bits = (bits & 2) != 0;
    options.fail_when_worn = (bits & 4) != 0;
    options.initial_wear = (bits & 8) != 0 ? 99'999 : 0;
    options.busy_scale = (bits & 16) != 0 ? 0 : 1;
    options.seed = bits >> 5;
    return options;
}

}  // namespace flashvp::fuzz
