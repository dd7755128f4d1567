package io.freshcast.input;

/** A wrong file or command line. The message is one line for the user, and the exit status is 2. */
public class BadInput extends IllegalArgumentException {
  private static final long serialVersionUID = 1;

  public BadInput(String message) {
    super(message);
  }

  /** Returns the same complaint with its place in front, such as a file and line. */
  public BadInput at(String place) {
    return new BadInput(place + ": " + getMessage());
  }
}
