package io.protoweave.bench.real;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.protoweave.bench.support.Jvms;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;

/** A library, and one operation of typical work in it. */
enum Library {
  /** Reads a document of 500 orders into objects, and writes them again. */
  JACKSON("jackson-core", "jackson-databind") {
    @Override
    Callable<Object> operation() throws Exception {
      ObjectMapper mapper = new ObjectMapper();
      List<Order> orders = new ArrayList<>();
      for (int i = 0; i < 500; i++) {
        List<Line> lines = new ArrayList<>();
        for (int line = 0; line < 4; line++) {
          lines.add(new Line("product " + (i + line), line + 1, 0.25 * i));
        }
        orders.add(
            new Order(i, "customer " + i, i % 2 == 0, lines, Map.of("note", "leave at the door")));
      }
      String document = mapper.writeValueAsString(orders);
      return () -> mapper.writeValueAsString(mapper.readValue(document, Order[].class));
    }
  },

  /** Inserts 1,000 rows into a table in memory, runs a join over them, and rolls back. */
  H2("h2-2") {
    @Override
    Callable<Object> operation() throws SQLException {
      Connection connection = DriverManager.getConnection("jdbc:h2:mem:bench");
      try (Statement setUp = connection.createStatement()) {
        setUp.execute("create table customer(id int primary key, name varchar(40))");
        setUp.execute("insert into customer select x, 'customer ' || x from system_range(0, 19)");
        setUp.execute("create table sale(id int primary key, customer int, total int)");
      }
      connection.setAutoCommit(false);
      return () -> sellAndSum(connection);
    }
  };

  /** How the names of the library's jars start. */
  private final String jars;

  Library(String... jars) {
    this.jars = String.join(" ", jars);
  }

  /** One order of the document. */
  public record Order(
      int id, String customer, boolean paid, List<Line> lines, Map<String, String> notes) {}

  /** One line of an order. */
  public record Line(String product, int count, double price) {}

  /** Returns the operation, which gives the same result each time. */
  abstract Callable<Object> operation() throws Exception;

  private static String sellAndSum(Connection connection) throws SQLException {
    StringBuilder sums = new StringBuilder();
    try (PreparedStatement insert =
            connection.prepareStatement("insert into sale values(?, ?, ?)");
        PreparedStatement sum =
            connection.prepareStatement(
                "select name, sum(total) from sale join customer on customer = customer.id group by name order by name")) {
      for (int i = 0; i < 1000; i++) {
        insert.setInt(1, i);
        insert.setInt(2, i % 20);
        insert.setInt(3, 3 * i);
        insert.executeUpdate();
      }
      try (ResultSet rows = sum.executeQuery()) {
        while (rows.next()) {
          sums.append(rows.getString(1)).append(rows.getLong(2));
        }
      }
    }
    connection.rollback();
    return sums.toString();
  }

  /** Loads the classes of the library that have a method for the wildcard {@code *} to match. */
  List<Class<?>> classes() throws IOException {
    List<Class<?>> classes = new ArrayList<>();
    for (String jar : jars.split(" ", -1)) {
      try (JarFile file = new JarFile(Jvms.entry(jar))) {
        file.stream()
            .map(JarEntry::getName)
            .filter(name -> name.matches("[\\w/$]+\\.class"))
            .forEach(name -> addIfAdvisable(name.replace(".class", "").replace('/', '.'), classes));
      }
    }
    return classes;
  }

  private static void addIfAdvisable(String name, List<Class<?>> classes) {
    try {
      Class<?> type = Class.forName(name, false, Library.class.getClassLoader());
      int unmatched = Modifier.PRIVATE | Modifier.STATIC | Modifier.ABSTRACT | Modifier.NATIVE;
      if (Stream.of(type.getDeclaredMethods())
          .anyMatch(method -> (method.getModifiers() & unmatched) == 0 && !method.isSynthetic())) {
        classes.add(type);
      }
    } catch (ClassNotFoundException | NoClassDefFoundError needsAnOptionalLibrary) {
      return;
    }
  }
}
