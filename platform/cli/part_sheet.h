#pragma once

#include <flashvp/core/part.h>

#include <string>

namespace flashvp {

/// "spi" or "parallel".
const char* interface_name(const Part& part);

/// Every figure of a part under its key in the part file, the most wanted first, with the unconfirmed marked.
std::string part_sheet(const Part& part);

}  // namespace flashvp
