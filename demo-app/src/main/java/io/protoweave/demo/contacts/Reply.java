package io.protoweave.demo.contacts;

import java.util.Map;

/** An HTTP response. */
record Reply(int status, Map<String, String> headers, String body) {
  static Reply of(int status, String mediaType, String body) {
    return new Reply(status, Map.of("Content-Type", mediaType + "; charset=utf-8"), body);
  }

  static Reply html(int status, String body) {
    return of(status, "text/html", body);
  }

  /** After a post, so that reloading does not post again. */
  static Reply backToList() {
    return new Reply(303, Map.of("Location", "/"), "");
  }

  static Reply onlyAllowing(String methods) {
    return new Reply(405, Map.of("Allow", methods), "");
  }
}
