// A signal, so many clocks later.
module delay #(
    parameter WIDTH  = 1,
    parameter CLOCKS = 1
) (
    input  wire             clock,
    input  wire [WIDTH-1:0] now,
    output wire [WIDTH-1:0] later
);
  reg  [    WIDTH*CLOCKS-1:0] held;
  wire [WIDTH*(CLOCKS+1)-1:0] line = {held, now};

  always @(posedge clock) held <= line[WIDTH*CLOCKS-1:0];
  assign later = line[WIDTH*CLOCKS+:WIDTH];
endmodule
