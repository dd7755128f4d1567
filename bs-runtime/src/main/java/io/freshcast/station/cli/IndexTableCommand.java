package io.freshcast.station.cli;

import io.freshcast.input.Quantities;
import io.freshcast.station.core.policy.IndexTable;
import io.freshcast.station.theory.Rates;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the index that the scheduler uses. */
@Command(name = "index-table", description = "Print the Whittle index at each AoS, as CSV.")
final class IndexTableCommand implements Callable<Integer> {
  @Option(
      names = {"--lambda", "--update-probability"},
      paramLabel = "LAMBDA",
      defaultValue = "0.1",
      description = "The chance of a change in a slot (default: ${DEFAULT-VALUE}).")
  private String lambda;

  @Option(
      names = {"-p", "--p", "--success-probability"},
      paramLabel = "P",
      defaultValue = "0.9",
      description = "The chance that a packet arrives (default: ${DEFAULT-VALUE}).")
  private String p;

  @Option(
      names = "--rows",
      paramLabel = "N",
      defaultValue = "100",
      description = "The largest AoS, in slots (default: ${DEFAULT-VALUE}).")
  private String rows;

  @Spec private CommandSpec spec;

  @Override
  public Integer call() {
    Rates rates =
        new Rates(
            Console.option("--lambda", lambda, Quantities::rate),
            Console.option("--p", p, Quantities::rate));
    long last = Console.option("--rows", rows, text -> Quantities.whole(text, 1, 10_000_000));
    IndexTable table = new IndexTable(rates.p());
    String lead = Quantities.plain(rates.lambda()) + "," + Quantities.plain(rates.p()) + ",";
    PrintWriter out = spec.commandLine().getOut();
    out.print("lambda,p,aos,index\n");
    for (long aos = 1; aos <= last; aos++) {
      out.print(lead + aos + "," + Quantities.plain(table.at(aos, rates.a())) + "\n");
    }
    out.flush();
    return 0;
  }
}
