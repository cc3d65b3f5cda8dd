import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import ts from "typescript-eslint";

const MARKUP = /^(innerHTML|outerHTML|insertAdjacentHTML)$/;

export default defineConfig({ ignores: ["dist"] }, js.configs.recommended, {
  files: ["src/**", "scripts/**"],
  extends: [ts.configs.recommendedTypeChecked],
  languageOptions: { parserOptions: { projectService: true } },
  rules: {
    // tsc knows the globals.
    "no-undef": "off",
    "no-restricted-syntax": [
      "error",
      { selector: `Identifier[name=${MARKUP}]`, message: "Names stay text." },
    ],
  },
});
