#include "core/spi/chip/operation.h"

namespace flashvp::spi {

void Operation::apply(double progress) const {
    // Sectors are worked on one after another, each for an equal share of the time.
    double sectors_left = progress * static_cast<double>(sectors.size());
    for (const Range& sector : sectors) {
        if (sectors_left <= 0) {
            break;
        }
        const bool whole = sectors_left >= 1;
        if (kind == OperationKind::program && whole) {
            cells->program(sector.start, data.data(), sector.size);
        } else if (kind == OperationKind::program) {
            cells->program_partly(sector.start, data.data(), sector.size, sectors_left);
        } else if (whole) {
            cells->erase(sector.start, sector.size);
        } else {
            cells->erase_partly(sector.start, sector.size, sectors_left);
        }
        sectors_left -= 1;
    }
    if (progress >= 1 && on_finish) {
        on_finish();
    }
}

}  // namespace flashvp::spi
