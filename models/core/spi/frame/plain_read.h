#pragma once

#include <flashvp/core/spi_nor.h>

#include "core/spi/chip/chip.h"

namespace flashvp::spi {

/// As SpiNor::plain_read.
SpiReadSpan plain_read(const Chip& chip, const SpiReadFormat& format);

}  // namespace flashvp::spi
