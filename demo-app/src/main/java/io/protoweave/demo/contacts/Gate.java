package io.protoweave.demo.contacts;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** Refuses what no visitor of this page would send, and passes the rest to the routes. */
final class Gate implements HttpHandler {
  private static final int LARGEST_BODY = 1_000_000;
  private static final int LARGEST_DISCARD = 16 * LARGEST_BODY;

  /** Any other name is a site that has pointed its DNS at this machine. Tunnels change the port. */
  private static final Pattern OWN_HOST =
      Pattern.compile("(?i)(localhost|127\\.0\\.0\\.1|\\[::1])(:\\d+)?");

  private static final Pattern FORM_TYPE =
      Pattern.compile("(?i)application/x-www-form-urlencoded\\s*(;.*)?");

  private static final Map<String, String> HEADERS =
      Map.of(
          "Content-Security-Policy",
          "default-src 'none'; style-src 'self'; img-src data:; form-action 'self';"
              + " base-uri 'none'; frame-ancestors 'none'",
          "X-Content-Type-Options",
          "nosniff",
          "Cache-Control",
          "no-store");

  private final Routes routes;

  Gate(Routes routes) {
    this.routes = routes;
  }

  @Override
  public void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      Reply reply;
      try {
        reply = answer(exchange);
      } catch (Refusal refusal) {
        reply = refusal.reply();
      } catch (RuntimeException e) {
        System.getLogger(Gate.class.getName())
            .log(System.Logger.Level.ERROR, "A request failed", e);
        reply = Reply.of(500, "text/plain", "That failed. The server's log says why.\n");
      }
      discard(exchange.getRequestBody());
      send(exchange, reply);
    }
  }

  private Reply answer(HttpExchange exchange) throws IOException {
    Headers headers = exchange.getRequestHeaders();
    String host = Objects.toString(headers.getFirst("Host"), "");
    if (!OWN_HOST.matcher(host).matches()) {
      throw new Refusal(403, "This server answers only to localhost and 127.0.0.1.");
    }
    String path = exchange.getRequestURI().getRawPath();
    return switch (exchange.getRequestMethod()) {
      case "GET", "HEAD" -> routes.get(path);
      case "POST" -> {
        requireSameOrigin(headers, "http://" + host);
        yield routes.post(path, form(exchange));
      }
      default -> Reply.onlyAllowing("GET, HEAD, POST");
    };
  }

  /** A browser sends at least one of these. A program such as curl sends none, and may post. */
  private static void requireSameOrigin(Headers headers, String own) {
    String origin = headers.getFirst("Origin");
    String referer = headers.getFirst("Referer");
    String site = headers.getFirst("Sec-Fetch-Site");
    boolean foreign =
        origin != null
            ? !origin.equalsIgnoreCase(own)
            : referer != null && !(referer + "/").startsWith(own + "/");
    if (foreign || "cross-site".equals(site) || "same-site".equals(site)) {
      throw new Refusal(403, "Posts from another origin are refused.");
    }
  }

  private static Form form(HttpExchange exchange) throws IOException {
    byte[] body = exchange.getRequestBody().readNBytes(LARGEST_BODY + 1);
    if (body.length > LARGEST_BODY) {
      throw new Refusal(413, "The request is over 1 MB.");
    }
    String type = Objects.toString(exchange.getRequestHeaders().getFirst("Content-Type"), "");
    if (body.length > 0 && !FORM_TYPE.matcher(type).matches()) {
      throw new Refusal(415, "Send the form as application/x-www-form-urlencoded.");
    }
    return new Form(body);
  }

  /** Closing a socket with unread bytes resets it, and the client would lose the refusal. */
  private static void discard(InputStream body) throws IOException {
    byte[] buffer = new byte[8192];
    for (int left = LARGEST_DISCARD, read = 0; left > 0 && read >= 0; left -= read) {
      read = body.read(buffer);
    }
  }

  private static void send(HttpExchange exchange, Reply reply) throws IOException {
    HEADERS.forEach(exchange.getResponseHeaders()::set);
    reply.headers().forEach(exchange.getResponseHeaders()::set);
    byte[] body = reply.body().getBytes(StandardCharsets.UTF_8);
    if (body.length == 0 || exchange.getRequestMethod().equals("HEAD")) {
      exchange.sendResponseHeaders(reply.status(), -1);
    } else {
      exchange.sendResponseHeaders(reply.status(), body.length);
      exchange.getResponseBody().write(body);
    }
  }
}
