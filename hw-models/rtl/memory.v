// A memory with one port to write and one to read. Data comes a clock after its address.
module memory #(
    parameter WIDTH   = 32,
    parameter DEPTH   = 2,
    parameter ADDRESS = 32,
    // "block" asks for block RAM.
    parameter STYLE   = "auto"
) (
    input  wire               clock,
    input  wire               write,
    input  wire [ADDRESS-1:0] write_address,
    input  wire [  WIDTH-1:0] write_data,
    input  wire [ADDRESS-1:0] read_address,
    output reg  [  WIDTH-1:0] read_data
);
  localparam WORDS = DEPTH < 2 ? 2 : DEPTH;
  localparam USED = $clog2(WORDS);

  wire unused = &{write_address, read_address, STYLE};

  // Nothing uses a word that is read in the clock in which it is written.
  (* no_rw_check, ram_style = STYLE *) reg [WIDTH-1:0] words[0:WORDS-1];

  always @(posedge clock) begin
    if (write) words[write_address[USED-1:0]] <= write_data;
    read_data <= words[read_address[USED-1:0]];
  end
endmodule
