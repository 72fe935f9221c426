// Bytes to a serial line: eight bits, no parity, one stop bit.
module uart_sender #(
    parameter CLOCKS_PER_BIT = 4
) (
    input  wire       clock,
    input  wire       reset,
    input  wire       send,
    input  wire [7:0] data,
    output wire       is_free,
    output wire       line
);
  localparam COUNT = $clog2(CLOCKS_PER_BIT);
  localparam [31:0] WHOLE = CLOCKS_PER_BIT - 1;

  // Inverted, so that the line is idle when the registers power up as zeros.
  reg [8:0] inverted;
  reg [COUNT-1:0] wait_for;
  reg [3:0] bits_left;

  assign is_free = bits_left == 0;
  assign line = !inverted[0];

  always @(posedge clock) begin
    wait_for <= is_free || wait_for == 0 ? WHOLE[COUNT-1:0] : wait_for - 1;
    if (is_free) begin
      if (send) {inverted, bits_left} <= {~data, 1'b1, 4'd10};
    end else if (wait_for == 0) begin
      inverted  <= inverted >> 1;
      bits_left <= bits_left - 1;
    end
    if (reset) {inverted, bits_left} <= 0;
  end
endmodule
