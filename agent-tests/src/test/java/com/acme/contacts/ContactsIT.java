package com.acme.contacts;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Cli;
import com.acme.support.Java;
import com.acme.support.Threads;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContactsIT {
  private static final String VALID = Server.form("Sales", "sales@example.com");

  @TempDir static Path folder;
  private static Server server;

  @BeforeAll
  static void start() throws IOException {
    server = new Server(folder);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void empty() throws Exception {
    for (String id : server.get("/").select("tr[data-id]").eachAttr("data-id")) {
      assertThat(server.post("/contacts/" + id + "/delete", "").statusCode()).isEqualTo(303);
    }
  }

  /** Returns the new contact's address. */
  private String add(String name) throws Exception {
    assertThat(
            server
                .post("/contacts", Server.form(name, "a@example.com"))
                .headers()
                .firstValue("Location"))
        .contains("/");
    return "/contacts/" + server.get("/").select("tr[data-id]").last().attr("data-id");
  }

  @Test
  void contactsAreAddedEditedAndDeleted() throws Exception {
    String first = add("First");
    String second = add("Second");
    assertThat(server.post(first, VALID).statusCode()).isEqualTo(303);
    assertThat(server.names()).containsExactly("Sales", "Second");
    assertThat(server.get("/").select("td.email").eachText())
        .containsExactly("sales@example.com", "a@example.com");
    server.get(second + "/delete");
    assertThat(server.names()).hasSize(2);
    server.post(second + "/delete", "");
    assertThat(server.post(second, VALID).statusCode()).isEqualTo(404);
    assertThat(server.send(second, request -> request).statusCode()).isEqualTo(404);
    assertThat(server.names()).containsExactly("Sales");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<script>alert(1)</script>",
        "\"><b x='",
        "${email} ${id} $1 \\",
        "two  spaces + %41 &amp;",
        "名前 اسم नाम 🙂"
      })
  void aNameComesBackAsTyped(String name) throws Exception {
    String path = add(name);
    assertThat(server.names()).containsExactly(name);
    assertThat(server.get(path).expectFirst("#name").val()).isEqualTo(name);
    assertThat(server.get(path + "/delete").expectFirst(".name").wholeText()).isEqualTo(name);
    assertThat(
            Jsoup.parse(server.post(path, Server.form(name, "")).body()).expectFirst("#name").val())
        .isEqualTo(name);
  }

  @ParameterizedTest
  @CsvSource({
    "name=+&email=a@b, name",
    "name=A&email=a.b, email",
    "name=A%0AB&email=a@b, name",
    "name=A&email=a+b@c, email",
    "name=%C2%A0%E2%80%8B&email=a@b, name",
    "'', name email"
  })
  void problemsStandBesideTheirFieldsAndNothingIsSaved(String form, String fields)
      throws Exception {
    for (String path : List.of("/contacts", add("Kept"))) {
      HttpResponse<String> response = server.post(path, form);
      Document page = Jsoup.parse(response.body());
      assertThat(response.statusCode()).isEqualTo(422);
      assertThat(page.select("input:has(+ .problem)").eachAttr("name"))
          .containsExactly(fields.split(" ", -1));
      assertThat(page.expectFirst("form").attr("action")).isEqualTo(path);
    }
    assertThat(server.names()).containsExactly("Kept");
  }

  @Test
  void spacesAroundANameOrAnAddressAreDropped() throws Exception {
    String path = add(" \t\u00a0Ann  Lee\u3000\u200b ");
    assertThat(server.names()).containsExactly("Ann  Lee");
    server.post(path, Server.form(" Ann ", "\u00a0ann@example.com "));
    assertThat(server.names()).containsExactly("Ann");
    assertThat(server.get(path).expectFirst("#email").val()).isEqualTo("ann@example.com");
  }

  @Test
  void onlyAPlainAddressIsAccepted() throws Exception {
    for (String email :
        List.of(
            "a@example,com",
            "<ann@example.com>",
            "ann@example.com;",
            "mailto:ann@example.com",
            "a,b@example.com",
            "a..b@example.com",
            ".a@example.com",
            "a@example..com",
            "a@example.com.",
            "a@-example.com",
            "a@example-.com",
            "a@example.com/x",
            "(a)@example.com")) {
      assertThat(server.post("/contacts", Server.form("A", email)).statusCode())
          .as(email)
          .isEqualTo(422);
    }
    assertThat(server.names()).isEmpty();
    for (String email :
        List.of(
            "o'neil+tea@mail.example.co.uk",
            "a.b_c@xn--bcher-kva.example",
            "zoë@bücher.example",
            "root@localhost")) {
      assertThat(server.post("/contacts", Server.form("A", email)).statusCode())
          .as(email)
          .isEqualTo(303);
    }
  }

  @Test
  void contactsThatAnEarlierReleaseAcceptedStillLoadAndCanBeMended(@TempDir Path own)
      throws Exception {
    try (InputStream sample = getClass().getResourceAsStream("contacts-0.1.0.mv")) {
      Files.copy(sample, Files.createDirectory(own.resolve("data")).resolve("contacts.mv"));
    }
    try (Server upgraded = new Server(own)) {
      assertThat(upgraded.names()).containsExactly(" Ann ", "Bob");
      assertThat(upgraded.get("/").select("td.email").eachText())
          .containsExactly("<ann@example.com>", "bob@example,com");
      assertThat(upgraded.post("/contacts/1", VALID).statusCode()).isEqualTo(303);
      assertThat(upgraded.post("/contacts/2/delete", "").statusCode()).isEqualTo(303);
      assertThat(upgraded.names()).containsExactly("Sales");
    }
  }

  @Test
  void visitorsShareNoNavigationState() throws Exception {
    List<String> paths = List.of("/", add("First"), add("Second") + "/delete");
    AtomicInteger visitors = new AtomicInteger();
    Threads.race(
        3,
        () -> {
          int visitor = visitors.getAndIncrement();
          for (int i = 0; i < 15; i++) {
            server.post("/contacts", "name=Draft");
            Document page = server.get(paths.get(visitor));
            assertThat(page.select("[data-view]").eachAttr("data-view"))
                .containsExactly(List.of("list", "edit", "delete").get(visitor));
            assertThat(page.outerHtml()).doesNotContain("Draft", "problem");
          }
          return null;
        });
  }

  @ParameterizedTest
  @CsvSource({
    "Origin, http://other.invalid",
    "Origin, null",
    "Origin, http://127.0.0.1:1",
    "Referer, http://other.invalid/",
    "Sec-Fetch-Site, cross-site"
  })
  void aPostFromAnotherOriginIsRefused(String header, String value) throws Exception {
    String kept = add("Kept");
    for (String path : List.of("/contacts", kept, kept + "/delete")) {
      assertThat(server.post(path, VALID, header, value).statusCode()).isEqualTo(403);
    }
    server.post("/contacts", VALID, "Origin", "http://" + server.address().getAuthority());
    assertThat(server.names()).containsExactly("Kept", "Sales");
  }

  @Test
  void aRequestUnderAnotherHostNameIsRefused() throws IOException {
    try (Socket socket = new Socket(server.address().getHost(), server.address().getPort())) {
      socket
          .getOutputStream()
          .write(
              "GET / HTTP/1.0\r\nHost: other.invalid\r\n\r\n".getBytes(StandardCharsets.US_ASCII));
      assertThat(socket.getInputStream())
          .asString(StandardCharsets.UTF_8)
          .startsWith("HTTP/1.1 403");
    }
  }

  /** On Linux, a socket that listens on every address keeps any other from taking its port. */
  @Test
  @EnabledOnOs(OS.LINUX)
  void itListensOnOneLoopbackAddressOnly() throws IOException {
    int port = server.address().getPort();
    try (ServerSocket beside =
        new ServerSocket(port, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 2}))) {
      assertThat(beside.getLocalPort()).isEqualTo(port);
    }
  }

  @Test
  void aBodyOverOneMegabyteIsRefusedWithOrWithoutALength() throws Exception {
    String largest = (VALID + "&padding=" + "x".repeat(1_000_000)).substring(0, 1_000_000);
    assertThat(server.post("/contacts", largest + "x").statusCode()).isEqualTo(413);
    byte[] huge = (largest + "x".repeat(4_000_000)).getBytes(StandardCharsets.UTF_8);
    assertThat(
            server
                .send(
                    "/contacts",
                    request ->
                        request.POST(
                            HttpRequest.BodyPublishers.ofInputStream(
                                () -> new ByteArrayInputStream(huge))))
                .statusCode())
        .isEqualTo(413);
    assertThat(server.names()).isEmpty();
    assertThat(server.post("/contacts", largest).statusCode()).isEqualTo(303);
  }

  @Test
  void aMalformedRequestIsRefusedWithItsCause() throws Exception {
    assertThat(server.post("/contacts", "name=100%&email=a@b").body()).contains("%25");
    assertThat(server.post("/contacts", "name=Caf%E9&email=a@b").body()).contains("UTF-8");
    assertThat(server.post("/contacts", VALID + "&name=B").body()).contains("twice");
    assertThat(server.post("/contacts", "{}", "Content-Type", "application/json").statusCode())
        .isEqualTo(415);
    assertThat(server.post("/contacts/99999999999999999999", VALID).statusCode()).isEqualTo(404);
    assertThat(server.send("/contacts", HttpRequest.Builder::DELETE).statusCode()).isEqualTo(405);
    assertThat(server.names()).isEmpty();
  }

  @Test
  void aTakenPortOrStoreEndsTheStartWithOneLine() {
    String data = folder.resolve("data").toString();
    Cli.assertFailed(
        Java.run(Server.command("--port", "0", "--data", data)), 1, "contacts.mv", "locked");
    Cli.assertFailed(
        Java.run(Server.command("--port", "" + server.address().getPort(), "--data", data)),
        1,
        "Cannot listen");
    Cli.assertFailed(Java.run(Server.command("--port", "70000")), 2, "65535");
  }

  @Test
  void everyAnsweredSaveSurvivesAKillDuringWrites(@TempDir Path own) throws Exception {
    Set<String> answered = ConcurrentHashMap.newKeySet();
    AtomicInteger next = new AtomicInteger();
    try (Server doomed = new Server(own)) {
      Threads.race(
          4,
          () -> {
            while (true) {
              String name = "Contact " + next.getAndIncrement();
              try {
                assertThat(doomed.post("/contacts", Server.form(name, "a@b")).statusCode())
                    .isEqualTo(303);
              } catch (IOException killed) {
                return null;
              }
              if (answered.add(name) && answered.size() >= 150) {
                doomed.close();
                return null;
              }
            }
          });
    }
    assertThat(answered).hasSizeGreaterThanOrEqualTo(150);
    try (Server revived = new Server(own)) {
      assertThat(revived.names()).containsAll(answered).doesNotHaveDuplicates();
    }
  }
}
