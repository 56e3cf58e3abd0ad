package com.acme.hotfix;

import static org.assertj.core.api.Assertions.assertThat;

import com.acme.support.Service;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The sources of a small service, and of patches for it. */
final class Shops {
  static final String SHOP =
      """
      package shop;
      public class Shop implements java.io.Serializable {
        static final Shop OPEN = new Shop();
        private int unit = 10;
        int rebate = 1;

        public int price(int count) { return count * unit; }
        public String name() { return "shop"; }
        Till till() { return new Till(); }

        static Object price() { return OPEN.price(2); }
        static Object label() { return OPEN.name(); }
        static Object uid() { return java.io.ObjectStreamClass.lookup(Shop.class).getSerialVersionUID(); }
      }
      class Till { int cash() { return 500; } }
      """;

  static final String PRICE = "shop.Shop.price";
  static final String NAME = "shop.Shop.label";

  private Shops() {}

  /** Returns a patch called {@code Fix} with these members. */
  static String fix(String members) {
    return "import io.protoweave.*;\nimport shop.Shop;\npublic class Fix extends Mixin<Shop> {\n"
        + members
        + "\n}\n";
  }

  static String adding(int amount) {
    return fix("public int price(int count) { return _super.price(count) + " + amount + "; }");
  }

  /** Starts the shop without the agent, and has it load its class. */
  static Service open(Path folder, String... flags) throws IOException {
    Service service = Service.start(folder, List.of(flags), SHOP);
    assertThat(service.call(PRICE)).isEqualTo("20");
    return service;
  }
}
