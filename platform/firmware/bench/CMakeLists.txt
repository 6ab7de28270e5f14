# The workloads of scripts/bench. Those named "short" do a tenth of the work, or less.
flashvp_add_firmware(bench-nothing SOURCES nothing.c LAYOUT ram)

flashvp_add_firmware(bench-fifo SOURCES fifo.c LAYOUT ram)
flashvp_add_firmware(bench-fifo-short SOURCES fifo.c LAYOUT ram OPTIONS -DPAGES=1638)
flashvp_add_firmware(bench-fifo-rv32 SOURCES fifo.c LAYOUT ram ISA rv32imac OPTIONS -DTIMEOUT_US=500000)
flashvp_add_firmware(bench-fifo-rv32-short SOURCES fifo.c LAYOUT ram ISA rv32imac
                     OPTIONS -DPAGES=256 -DTIMEOUT_US=500000)

foreach(layout ram spi cfi)
    flashvp_add_firmware(bench-integer-${layout} SOURCES integer.c LAYOUT ${layout})
endforeach()
flashvp_add_firmware(bench-integer-short SOURCES integer.c LAYOUT spi OPTIONS -DROUNDS=20)
flashvp_add_firmware(bench-integer-rv32 SOURCES integer.c LAYOUT ram ISA rv32imac)
