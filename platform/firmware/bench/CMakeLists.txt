# The workloads of scripts/bench. The short ones serve the tests too.
flashvp_add_firmware(bench-nothing SOURCES nothing.c LAYOUT ram)
flashvp_add_firmware(bench-fifo SOURCES fifo.c LAYOUT ram OPTIONS -DPAGES=16384)
flashvp_add_firmware(bench-fifo-short SOURCES fifo.c LAYOUT ram OPTIONS -DPAGES=1638)
foreach(layout ram spi cfi)
    flashvp_add_firmware(bench-integer-${layout} SOURCES integer.c LAYOUT ${layout} OPTIONS -DROUNDS=200)
endforeach()
flashvp_add_firmware(bench-integer-short SOURCES integer.c LAYOUT spi OPTIONS -DROUNDS=20)
