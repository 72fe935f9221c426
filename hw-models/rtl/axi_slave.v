// AXI4-Lite, turned into writes and reads of 1024 words. Only whole words can be written.
module axi_slave (
    input  wire        clock,
    input  wire        reset,
    input  wire [11:0] awaddr,
    input  wire        awvalid,
    output wire        awready,
    input  wire [31:0] wdata,
    input  wire [ 3:0] wstrb,
    input  wire        wvalid,
    output wire        wready,
    output reg  [ 1:0] bresp,
    output reg         bvalid,
    input  wire        bready,
    input  wire [11:0] araddr,
    input  wire        arvalid,
    output wire        arready,
    output reg  [31:0] rdata,
    output wire [ 1:0] rresp,
    output reg         rvalid,
    input  wire        rready,
    output reg         write,
    output reg  [ 9:0] write_address,
    output reg  [31:0] write_data,
    // The data may come a clock after its address.
    output reg  [ 9:0] read_address,
    input  wire [31:0] read_data
);
  localparam [1:0] OKAY = 0, SLVERR = 2;

  reg is_taking;
  reg [1:0] reading;
  wire unused = &{awaddr, araddr};

  // AXI allows no path from an input to an output without a register.
  assign {awready, wready} = {2{is_taking}};
  assign arready = reading == 0 && !rvalid;
  assign rresp = OKAY;

  always @(posedge clock) begin
    is_taking <= awvalid && wvalid && !is_taking && !bvalid;
    {write, write_address, write_data} <= {is_taking && &wstrb, awaddr[11:2], wdata};
    if (bready) bvalid <= 0;
    if (is_taking) {bvalid, bresp} <= {1'b1, &wstrb ? OKAY : SLVERR};

    reading <= {reading[0], arvalid && arready};
    if (arvalid && arready) read_address <= araddr[11:2];
    if (rready) rvalid <= 0;
    if (reading[1]) {rvalid, rdata} <= {1'b1, read_data};

    if (reset) {is_taking, write, bvalid, reading, rvalid} <= 0;
  end
endmodule
