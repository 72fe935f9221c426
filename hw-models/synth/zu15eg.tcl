# NOT RUN: this script has never been given to Vivado. Expect to correct it.
#
# Builds a bitstream with one core on the ZU15EG's own bus, at 0xA0000000 and 200 MHz:
#
#     vivado -mode batch -source zu15eg.tcl -tclargs CORE=0 MAX_SPINS=1600 WIDTH=10 LANES=128 TRIALS=172
#
# PART=... chooses another package or speed grade. The processing system's memory and pins belong
# to the board, and are left to its own boot files. The bitstream does not set the clock: see zu15eg.dtso.

array set settings {PART xczu15eg-ffvb1156-2-i CORE 0 MAX_SPINS 1600 WIDTH 10 LANES 128 TRIALS 172}
foreach argument $argv {
    lassign [split $argument =] name value
    if {![info exists settings($name)]} {
        error "unknown setting $name; choose from [array names settings]"
    }
    set settings($name) $value
}

set rtl [file normalize [file join [file dirname [info script]] .. rtl]]
create_project -force spinsweep spinsweep-vivado -part $settings(PART)
add_files [glob -directory $rtl *.v]

create_bd_design system
set processor [create_bd_cell -type ip -vlnv xilinx.com:ip:zynq_ultra_ps_e processor]
set_property -dict {
    CONFIG.PSU__USE__M_AXI_GP0 1
    CONFIG.PSU__USE__M_AXI_GP1 0
    CONFIG.PSU__USE__M_AXI_GP2 0
    CONFIG.PSU__CRL_APB__PL0_REF_CTRL__FREQMHZ 200
} $processor
set core [create_bd_cell -type module -reference spinsweep_axi core]
foreach name {CORE MAX_SPINS WIDTH LANES TRIALS} {
    set_property CONFIG.$name $settings($name) $core
}
# The clock that the processor can make is rarely the one that was asked for.
set hertz [get_property CONFIG.FREQ_HZ [get_bd_pins processor/pl_clk0]]
set_property CONFIG.CLOCK_KHZ [expr {$hertz / 1000}] $core
puts "In zu15eg.dtso, set assigned-clock-rates to $hertz."
apply_bd_automation -rule xilinx.com:bd_rule:axi4 \
    -config {Master /processor/M_AXI_HPM0_FPD Clk_master Auto Clk_slave Auto Clk_xbar Auto} \
    [get_bd_intf_pins core/s_axi]
set_property -dict {offset 0xA0000000 range 4K} [get_bd_addr_segs processor/Data/SEG_core_*]
validate_bd_design
save_bd_design

add_files [make_wrapper -top -files [get_files system.bd]]
set_property top system_wrapper [current_fileset]
launch_runs impl_1 -to_step write_bitstream
wait_on_run impl_1
open_run impl_1
report_utilization -file spinsweep-vivado/utilization.txt
report_timing_summary -file spinsweep-vivado/timing.txt
if {[get_property STATS.WNS [get_runs impl_1]] < 0} {
    error "the core does not meet its clock; see spinsweep-vivado/timing.txt"
}
