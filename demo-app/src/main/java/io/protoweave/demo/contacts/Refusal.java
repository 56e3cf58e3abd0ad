package io.protoweave.demo.contacts;

/** Ends a request with a status and a sentence for the visitor. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;
  private final String reason;

  Refusal(int status, String reason) {
    super(reason);
    this.status = status;
    this.reason = reason;
  }

  Reply reply() {
    return Reply.of(status, "text/plain", reason + "\n");
  }
}
