// The top level for a board that has only a clock and a serial port. It resets itself on power-up.
module spinsweep_uart #(
    parameter CORE         = 0,
    parameter MAX_SPINS    = 256,
    parameter WIDTH        = 10,
    parameter LANES        = 16,
    parameter TRIALS       = 16,
    parameter CLOCK_KHZ    = 25000,
    parameter BAUD         = 1000000,
    parameter IS_SIMULATED = 0
) (
    input  wire clock,
    input  wire rx,
    output wire tx,
    output wire busy
);
  reg [3:0] waking = 0;
  wire is_awake = waking[3];
  always @(posedge clock) if (!is_awake) waking <= waking + 1;

  wire [11:0] address;
  wire [31:0] wdata, rdata;
  wire awvalid, awready, wvalid, wready, bvalid, arvalid, arready, rvalid;
  // Whole words never draw an error.
  wire [1:0] unused_bresp, unused_rresp;

  uart_bridge #(
      .CLOCKS_PER_BIT((CLOCK_KHZ * 1000 + BAUD / 2) / BAUD),
      // 20 ms, since a USB adapter may pause within a frame.
      .GAP_CLOCKS    (20 * CLOCK_KHZ)
  ) bridge (
      .clock  (clock),
      .reset  (!is_awake),
      .rx     (rx),
      .tx     (tx),
      .address(address),
      .awvalid(awvalid),
      .awready(awready),
      .wdata  (wdata),
      .wvalid (wvalid),
      .wready (wready),
      .bvalid (bvalid),
      .arvalid(arvalid),
      .arready(arready),
      .rdata  (rdata),
      .rvalid (rvalid)
  );

  spinsweep_axi #(CORE, MAX_SPINS, WIDTH, LANES, TRIALS, CLOCK_KHZ, IS_SIMULATED) machine (
      .aclk         (clock),
      .aresetn      (is_awake),
      .s_axi_awaddr (address),
      .s_axi_awvalid(awvalid),
      .s_axi_awready(awready),
      .s_axi_wdata  (wdata),
      .s_axi_wstrb  (4'hf),
      .s_axi_wvalid (wvalid),
      .s_axi_wready (wready),
      .s_axi_bresp  (unused_bresp),
      .s_axi_bvalid (bvalid),
      .s_axi_bready (1'b1),
      .s_axi_araddr (address),
      .s_axi_arvalid(arvalid),
      .s_axi_arready(arready),
      .s_axi_rdata  (rdata),
      .s_axi_rresp  (unused_rresp),
      .s_axi_rvalid (rvalid),
      .s_axi_rready (1'b1),
      .busy         (busy)
  );
endmodule
