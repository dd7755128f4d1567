package io.freshcast.system.support;

import io.freshcast.protocol.radio.DutyCycle;
import io.freshcast.station.core.link.Address;
import io.freshcast.station.core.link.Link;
import java.util.function.BiConsumer;

/** A link whose addresses are numbers, and whose datagrams go to a callback. */
public record FakeLink(Address group, BiConsumer<Address, byte[]> out, DutyCycle dutyCycle)
    implements Link {
  public FakeLink(Address group, BiConsumer<Address, byte[]> out) {
    this(group, out, null);
  }

  public static final Address GROUP = new Host(-1);

  public record Host(int number) implements Address {}

  @Override
  public void send(Address to, byte[] datagram) {
    out.accept(to, datagram);
  }
}
