// One core behind its register map, which docs/hardware.md describes.
module spinsweep_axi #(
    // 0 for E-MVL, 1 for SA.
    parameter CORE         = 0,
    // From 2 to 16384.
    parameter MAX_SPINS    = 1600,
    // Bits in a coupling: 1 or 10.
    parameter WIDTH        = 10,
    // Couplings read in a clock: a power of two from 2 to 256.
    parameter LANES        = 128,
    // The host turns clocks into seconds with this.
    parameter CLOCK_KHZ    = 200000,
    parameter IS_SIMULATED = 0
) (
    input  wire        aclk,
    input  wire        aresetn,
    input  wire [11:0] s_axi_awaddr,
    input  wire        s_axi_awvalid,
    output wire        s_axi_awready,
    input  wire [31:0] s_axi_wdata,
    input  wire [ 3:0] s_axi_wstrb,
    input  wire        s_axi_wvalid,
    output wire        s_axi_wready,
    output wire [ 1:0] s_axi_bresp,
    output wire        s_axi_bvalid,
    input  wire        s_axi_bready,
    input  wire [11:0] s_axi_araddr,
    input  wire        s_axi_arvalid,
    output wire        s_axi_arready,
    output wire [31:0] s_axi_rdata,
    output wire [ 1:0] s_axi_rresp,
    output wire        s_axi_rvalid,
    input  wire        s_axi_rready,
    output wire        busy
);
  // Holds a spin's number, and a position in E-MVL's doubled ring.
  localparam BITS = $clog2(2 * MAX_SPINS + 2 * LANES + 32);
  localparam [31:0] IDENTITY = "SPSW", VERSION = 1;
  localparam [31:0] LOAD = 1, CHECK = 2, RUN = 3;

  generate
    if (CORE > 1 || MAX_SPINS < 2 || MAX_SPINS > 16384 || (WIDTH != 1 && WIDTH != 10)
        || LANES < 2 || LANES > 256 || LANES != 1 << $clog2(LANES)) begin : invalid
      // There is no such module, so every tool stops here and names it.
      a_parameter_of_spinsweep_is_out_of_range error ();
    end
  endgenerate

  wire clock = aclk;
  wire write;
  wire [9:0] write_address, read_address;
  wire [31:0] write_data;
  reg [31:0] read_data;
  axi_slave bus (
      .clock        (clock),
      .reset        (!aresetn),
      .awaddr       (s_axi_awaddr),
      .awvalid      (s_axi_awvalid),
      .awready      (s_axi_awready),
      .wdata        (s_axi_wdata),
      .wstrb        (s_axi_wstrb),
      .wvalid       (s_axi_wvalid),
      .wready       (s_axi_wready),
      .bresp        (s_axi_bresp),
      .bvalid       (s_axi_bvalid),
      .bready       (s_axi_bready),
      .araddr       (s_axi_araddr),
      .arvalid      (s_axi_arvalid),
      .arready      (s_axi_arready),
      .rdata        (s_axi_rdata),
      .rresp        (s_axi_rresp),
      .rvalid       (s_axi_rvalid),
      .rready       (s_axi_rready),
      .write        (write),
      .write_address(write_address),
      .write_data   (write_data),
      .read_address (read_address),
      .read_data    (read_data)
  );

  reg [BITS-1:0] last_spin;
  reg [9:0] last_step;
  reg [127:0] seed;
  reg [63:0] cycles;
  reg [1:0] command;
  reg stop, load, check, run;

  always @(posedge clock) begin
    {stop, load, check, run} <= 0;
    if (write) begin
      case (write_address)
        8: last_spin <= write_data[BITS-1:0];
        9: last_step <= write_data[9:0];
        10: seed[0+:32] <= write_data;
        11: seed[32+:32] <= write_data;
        12: seed[64+:32] <= write_data;
        13: seed[96+:32] <= write_data;
        14: begin
          {stop, command} <= {1'b1, write_data[1:0]};
          {load, check, run} <= {write_data == LOAD, write_data == CHECK, write_data == RUN};
        end
        default: ;
      endcase
    end
    if (busy) cycles <= cycles + 1;
    if (stop) cycles <= 0;
    if (!aresetn) begin
      {stop, load, check, run} <= 4'b1000;
      {last_spin, last_step, seed, command} <= 0;
    end
  end

  wire [31:0] words_walked, checksum, value, repeats, field, coupling_address;
  wire [9:0] step;
  wire [BITS-1:0] field_address, spin;
  wire [LANES*WIDTH-1:0] couplings;
  wire is_checking, is_running, next_sweep, is_last_sweep, sets_spin, is_up;
  assign busy = is_checking || is_running;

  problem #(MAX_SPINS, WIDTH, LANES, BITS) memories (
      .clock           (clock),
      .last_spin       (last_spin),
      .last_step       (last_step),
      .stop            (stop),
      .load            (load),
      .check           (check),
      .has_word        (write && write_address[9:8] == 1),
      .word            (write_data),
      .words_walked    (words_walked),
      .is_busy         (is_checking),
      .checksum        (checksum),
      .step            (step),
      .value           (value),
      .repeats         (repeats),
      .field_address   (field_address),
      .field           (field),
      .coupling_address(coupling_address),
      .couplings       (couplings)
  );

  schedule sweeps (
      .clock        (clock),
      .start        (run),
      .next         (next_sweep),
      .last_step    (last_step),
      .repeats      (repeats),
      .step         (step),
      .is_last_sweep(is_last_sweep)
  );

`define SPINSWEEP_CORE_PORTS \
      .clock(clock), .stop(stop), .start(run), .seed(seed), .last_spin(last_spin), \
      .is_busy(is_running), .next_sweep(next_sweep), .is_last_sweep(is_last_sweep), \
      .value(value), .field_address(field_address), .field(field), \
      .address_1(coupling_address), .couplings_3(couplings), \
      .sets_spin(sets_spin), .spin(spin), .is_up(is_up)
  generate
    if (CORE == 0) begin : voting
      emvl #(MAX_SPINS, WIDTH, LANES, BITS) core (`SPINSWEEP_CORE_PORTS);
    end else begin : annealing
      sa #(MAX_SPINS, WIDTH, LANES, BITS) core (`SPINSWEEP_CORE_PORTS);
    end
  endgenerate
`undef SPINSWEEP_CORE_PORTS

  // A copy of the spins that the bus can read a word at a time.
  wire [31:0] state_word;
  bit_memory #(
      .DEPTH((MAX_SPINS + 31) / 32),
      .ADDRESS(17)
  ) state (
      .clock       (clock),
      .write       (sets_spin),
      .position    ({{(17 - BITS) {1'b0}}, spin}),
      .value       (is_up),
      .read_address({8'b0, read_address[8:0]}),
      .read_data   (state_word)
  );

  always @* begin
    case (read_address)
      0: read_data = IDENTITY;
      1: read_data = VERSION;
      2: read_data = CORE;
      3: read_data = MAX_SPINS;
      4: read_data = WIDTH;
      5: read_data = LANES;
      6: read_data = CLOCK_KHZ;
      7: read_data = IS_SIMULATED;
      8: read_data = {{(32 - BITS) {1'b0}}, last_spin};
      9: read_data = {22'b0, last_step};
      10: read_data = seed[0+:32];
      11: read_data = seed[32+:32];
      12: read_data = seed[64+:32];
      13: read_data = seed[96+:32];
      14: read_data = {30'b0, command};
      15: read_data = {31'b0, busy};
      16: read_data = cycles[31:0];
      17: read_data = cycles[63:32];
      18: read_data = words_walked;
      19: read_data = checksum;
      default: read_data = read_address[9] ? state_word : 0;
    endcase
  end
endmodule
