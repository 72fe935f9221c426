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
    // Trials that run at once: an even number up to 1024, or for E-MVL up to 512.
    parameter TRIALS       = 2,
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
  // Holds N, rounded up to whole chunks, and the clocks of a short slot.
  localparam BITS = $clog2(MAX_SPINS + LANES + 16);
  localparam [31:0] IDENTITY = "SPSW", VERSION = 2;
  localparam [31:0] LOAD = 1, CHECK = 2, RUN = 3, SEED = 4;

  generate
    if (CORE > 1 || MAX_SPINS < 2 || MAX_SPINS > 16384 || (WIDTH != 1 && WIDTH != 10)
        || LANES < 2 || LANES > 256 || LANES != 1 << $clog2(LANES)
        || TRIALS < 2 || TRIALS > 512 << CORE || TRIALS % 2 != 0) begin : invalid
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
  reg [15:0] page;
  reg [63:0] cycles;
  reg [2:0] command;
  reg stop, load, check, run, seeds;

  always @(posedge clock) begin
    {stop, load, check, run, seeds} <= 0;
    if (write) begin
      case (write_address)
        9:  last_spin <= write_data[BITS-1:0];
        10: last_step <= write_data[9:0];
        11: page <= write_data[15:0];
        // A run uses its seeds up, so the host may repeat that command without harm.
        12:
        if (write_data != RUN || command == SEED[2:0]) begin
          {stop, command} <= {1'b1, write_data[2:0]};
          {load, check} <= {write_data == LOAD, write_data == CHECK};
          {run, seeds} <= {write_data == RUN, write_data == SEED};
        end
        default: ;
      endcase
    end
    if (busy) cycles <= cycles + 1;
    if (stop) cycles <= 0;
    if (!aresetn) begin
      {stop, load, check, run, seeds} <= 5'b10000;
      {last_spin, last_step, page, command} <= 0;
    end
  end

  wire [31:0] words_walked, checksum, value, repeats, field, coupling_address;
  wire [127:0] seed;
  wire [9:0] step;
  wire [BITS-1:0] field_address;
  wire [LANES*WIDTH-1:0] couplings;
  wire is_checking, is_running, next_sweep, is_last_sweep, has_seed;
  assign busy = is_checking || is_running;

  problem #(MAX_SPINS, WIDTH, LANES, BITS) memories (
      .clock           (clock),
      .last_spin       (last_spin),
      .last_step       (last_step),
      .stop            (stop),
      .load            (load),
      .check           (check),
      .seeds           (seeds),
      .has_word        (write && write_address[9:8] == 1),
      .word            (write_data),
      .words_walked    (words_walked),
      .is_busy         (is_checking),
      .checksum        (checksum),
      .has_seed        (has_seed),
      .seed            (seed),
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

  // The states are read by {spin, slot, word}, where a word has that spin in 32 engines.
  localparam WORD = $clog2((TRIALS / 2 + 31) / 32);
  wire [31:0] state_position = {7'b0, page, read_address[8:0]};
  wire [TRIALS/2-1:0] state;
  wire [(32<<WORD)+TRIALS/2-1:0] padded = {{(32 << WORD) {1'b0}}, state};
  wire [31:0] state_word = padded[32*(state_position&((1<<WORD)-1))+:32];
  wire unused = &{state_position, padded};

  core #(CORE, MAX_SPINS, WIDTH, LANES, TRIALS, BITS) trials (
      .clock             (clock),
      .stop              (stop),
      .start             (run),
      .has_seed          (has_seed),
      .seed              (seed),
      .last_spin         (last_spin),
      .is_busy           (is_running),
      .next_sweep        (next_sweep),
      .is_last_sweep     (is_last_sweep),
      .value             (value),
      .index             (field_address),
      .field_1           (field),
      .coupling_address_1(coupling_address),
      .couplings_3       (couplings),
      .state_address     (state_position[WORD+:BITS+1]),
      .state             (state)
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
      8: read_data = TRIALS;
      9: read_data = {{(32 - BITS) {1'b0}}, last_spin};
      10: read_data = {22'b0, last_step};
      11: read_data = {16'b0, page};
      12: read_data = {29'b0, command};
      13: read_data = {31'b0, busy};
      14: read_data = cycles[31:0];
      15: read_data = cycles[63:32];
      16: read_data = words_walked;
      17: read_data = checksum;
      default: read_data = read_address[9] ? state_word : 0;
    endcase
  end
endmodule
