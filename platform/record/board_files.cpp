#include "record/board_files.h"

#include "soc/board/data_directory.h"
#include "traffic/traffic_plan.h"

#include <algorithm>

namespace flashvp {

std::vector<std::string> files_of(const Board& board) {
    std::vector<std::string> files = board.source_files;
    const BoardFirmware& firmware = board.firmware;
    files.push_back(firmware.builtin.empty() || !board.cpu_enabled ? firmware.path
                                                                   : builtin_firmware_path(firmware.builtin));
    files.push_back(firmware.device_tree);
    for (const BoardFile& file : firmware.files) {
        files.push_back(file.path);
    }
    for (const Memory memory : flash_memories) {
        const BoardFlash* flash = board.flash(memory);
        if (flash != nullptr && !flash->options.image.empty()) {
            files.push_back(flash->options.image);
            files.push_back(flash->options.image + ".state");
        }
    }
    for (const TrafficPlan& plan : read_traffic_plans(board)) {
        files.push_back(plan.file);
    }
    files.erase(std::remove(files.begin(), files.end(), ""), files.end());
    return files;
}

}  // namespace flashvp
