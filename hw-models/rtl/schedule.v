// Moves through the schedule's steps, each of which lasts `repeats + 1` sweeps.
// A step's value and repeats come from memory, two clocks after `start` or `next`.
module schedule (
    input  wire        clock,
    input  wire        start,
    input  wire        next,
    input  wire [ 9:0] last_step,
    input  wire [31:0] repeats,
    output reg  [ 9:0] step,
    output wire        is_last_sweep
);
  reg [31:0] repeated;

  wire is_used_up = repeated == repeats;
  assign is_last_sweep = is_used_up && step == last_step;

  always @(posedge clock) begin
    if (start) begin
      step <= 0;
      repeated <= 0;
    end else if (next) begin
      if (is_used_up) step <= step + 1;
      repeated <= is_used_up ? 0 : repeated + 1;
    end
  end
endmodule
