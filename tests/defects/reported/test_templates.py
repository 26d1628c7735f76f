"""Bodies in the shapes that well-known projects' templates and tools give them. Each is the project's first bug."""

import pytest

from tests.defects.reported.projects import form, last

ENVINFO = """```shell
  System:
    OS: macOS 14.1
    Memory: 4.41 GB / 16.00 GB
    Shell: 5.9 - /bin/zsh
  Binaries:
    Node: 20.9.0 - ~/.nvm/versions/node/v20.9.0/bin/node
    npm: 10.1.0 - /usr/local/bin/npm
    Watchman: 2023.12.04.00 - /opt/homebrew/bin/watchman
  npmPackages:
    @vitejs/plugin-vue: ^4.4.0 => 4.4.0
    rollup: 4.5.0
    vite: ^4.4.5 => 4.5.1
    vite-plugin-pwa: ^4.4.0 => 4.4.0
```"""
NEXT_INFO = """### Provide environment information

```bash
Operating System:
  Platform: darwin
  Version: Darwin Kernel Version 14.1.0: Mon Oct  9 21:27:24 PDT 2023
Binaries:
  Node: 14.2.0
Relevant Packages:
  eslint-config-next: 14.1.0
  next: {} // There is a newer version (14.2.1) available, upgrade recommended!
  react: 18.2.0
```"""
SHOW_VERSIONS = """### Pandas version checks

- [X] I have confirmed this bug exists on the [latest version](https://example.org/docs/v2.2.0.html) of pandas.

### Issue Description

In pandas 2.0.3 this returned 1.5.

### Installed Versions

<details>

INSTALLED VERSIONS
------------------
commit              : a671b5a8bf5dd13fb19f0e88edc679bc9e15c673
python              : 3.11.5.final.0
OS-release          : 2.1.0
Version             : 10.0.22621

numpy               : 2.0.0
pandas              : {}
pandas_datareader   : 0.10.0
</details>"""
COLLECT_ENV = """### Versions

Collecting environment information...
PyTorch version: {}
Is debug build: False
CUDA used to build PyTorch: 2.1
GCC version: (Ubuntu 11.4.0-1ubuntu1~22.04) 11.4.0
[pip3] triton==2.2.0"""
ABOUT_BOX = """Type: <b>Bug</b>

It flickers.

Extension version: 1.88.0
VS Code version: {} (e170252f762678dec6ca2cc69aba1570769a5d39, 2024-04-10T17:41:02.734Z)
OS version: Windows_NT x64 10.0.22631"""
RUSTC = """### Meta
<!--
If you're using the stable version of the compiler, check 1.77.0 too.
-->

`rustc --version --verbose`:
```
rustc {0} (9b00956e5 2024-04-29)
binary: rustc
release: {0}
LLVM version: 18.1.2
```"""
TF = ("tensorflow", "v2.11.0 v2.12.0 v2.12.1 v2.13.0")
NEXT = ("next.js", "v13.5.0 v14.0.0 v14.1.0 v14.2.0 v14.2.1")
PANDAS = ("pandas", "v2.0.0 v2.0.3 v2.1.0 v2.1.4 v2.2.0")
TORCH = ("pytorch", "v2.0.0 v2.1.0 v2.2.0")
CODE = ("vscode", "1.87.0 1.88.0 1.88.1")
RUST = ("rust", "1.76.0 1.77.0 1.78.0")
GODOT = ("godot", "4.1-stable 4.2-stable 4.2.1-stable")
WIDGET = ("widget", "v2.2.0 v2.3.0 v2.3.1 v2.4.0 v2.4.1")


def tensorflow(answer):
    return form(
        Have_you_reproduced_the_bug_with_TensorFlow_Nightly="Yes",
        TensorFlow_version=answer,
        Python_version="2.12",
        Bazel_version="2.11.0",
    )


CASES = [
    (*TF, tensorflow("tf 2.13"), "v2.13.0"),
    (*TF, tensorflow("TF2.12.1"), "v2.12.1"),
    (*TF, tensorflow("2.14.0rc1"), "v2.14.0*"),
    (*TF, tensorflow("tf-nightly 2.15.0-dev20240501"), "v2.15.0*"),
    (*TF, tensorflow("v2.13.0-rc2-7-g1cb1a030a62 2.13.0"), "v2.13.0"),
    (*TF, tensorflow("v1.12.1-96406-gfa4d29bfef8 2.14.0-dev20240506"), "v2.14.0*"),
    (*TF, tensorflow("2.12.0, 2.13.0"), "v2.12.0 v2.13.0"),
    (*TF, tensorflow("tensorflow-macos==2.12.0"), "v2.12.0"),
    (*TF, tensorflow("_No response_"), ""),
    (*TF, "<details><summary>Click to expand!</summary> \r\n \r\n ### Tensorflow Version\r\n\r\n2.11", "v2.11.0"),
    (*TF, "**System information**\n- TensorFlow version (use command below): 2.12.0\n- Python version: 3.9", "v2.12.0"),
    (*TF, "-   **TensorFlow installed from (source or binary)**: binary\n-   **TF version (or SHA)**: 2.13", "v2.13.0"),
    (*TF, "- TensorFlow library (version, if pip package or github SHA, if built from source): 2.13.0", "v2.13.0"),
    (*TF, "- TensorFlow installation (pip package or built from source): pip, 2.12.1", "v2.12.1"),
    (*NEXT, NEXT_INFO.format("14.2.0"), "v14.2.0"),
    (*NEXT, NEXT_INFO.format("15.0.0-canary.3"), "v15.0.0*"),
    (*NEXT, NEXT_INFO.format("14.2.2-canary.0"), "v14.2.2*"),
    (
        *NEXT,
        "### What version of Next.js are you using?\n\n^14.1.0\n\n### What version of Node.js?\n\n14.2.0",
        "v14.1.0",
    ),
    (*NEXT, "### What version of Node.js are you using?\n\n14.2.0", ""),
    (*PANDAS, SHOW_VERSIONS.format("2.1.4"), "v2.1.4"),
    (*PANDAS, SHOW_VERSIONS.format("3.0.0.dev0+680.g2a1b3c4d5e"), "v3.0.0*"),
    (*TORCH, COLLECT_ENV.format("2.1.0+cu118"), "v2.1.0"),
    (*TORCH, COLLECT_ENV.format("2.3.0a0+git6ddf5cf"), "v2.3.0*"),
    (*TORCH, COLLECT_ENV.format("2.3.0.dev20240510+cpu"), "v2.3.0*"),
    (*TORCH, "### Versions\n\n[pip3] numpy==2.0.0\n[pip3] torch==2.1.0\n[pip3] torchvision==2.2.0", "v2.1.0"),
    (*CODE, ABOUT_BOX.format("Code 1.88.1"), "1.88.1"),
    (*CODE, ABOUT_BOX.format("Code - Insiders 1.89.0-insider"), "1.89.0*"),
    (*CODE, ABOUT_BOX.format("Code - Insiders 1.89.0-insider (Universal)"), "1.89.0*"),
    (*CODE, "Version: 1.88.1 (user setup)\nCommit: e170252f\nElectron: 28.2.8\nOS: Linux x64 6.5.0", "1.88.1"),
    (*CODE, "- VS Code Version: Version: 1.87.0 (Universal)\n- OS Version: 14.4", "1.87.0"),
    (*CODE, "版本: 1.88.1 (user setup)\n提交: e170252f", "1.88.1"),
    (*RUST, RUSTC.format("1.78.0"), "1.78.0"),
    (*RUST, RUSTC.format("1.80.0-nightly"), "1.80.0*"),
    (
        *RUST,
        "### Version it worked on\n\nRust 1.76.0\n\n### Version with regression\n\nrustc 1.77.0 (aedd173a2)",
        "1.77.0",
    ),
    (*GODOT, form(Tested_versions="- Not reproducible in 4.1.stable\n- Reproducible in: 4.2.1.stable"), "4.2.1-stable"),
    (*GODOT, form(Godot_version="v4.3.dev6.official [89850d553]"), "4.3-stable*"),
    (*GODOT, form(System_information="Godot v4.2.stable - Windows 10.0.19045 - Vulkan (Forward+)"), "4.2-stable"),
    ("vite", "v4.4.0 v4.5.0 v4.5.1 plugin-vue@4.4.0 create-vite@4.5.2", form(System_Info=ENVINFO), "v4.5.1"),
    ("svelte", "svelte@4.1.0 svelte@4.2.0 site@9.0.0", "npmPackages:\n    svelte: ^4.1.0 => 4.2.0", "svelte@4.2.0"),
    ("angular", "17.2.0 17.3.0", "Node: 17.2.0\nAngular: 17.3.0\n@angular-devkit/core  17.2.0", "17.3.0"),
    ("julia", "v1.9.0 v1.10.0", "```\njulia> versioninfo()\nJulia Version 1.11.0-DEV.1234\n```", "v1.11.0*"),
    ("cpython", "v3.11.0 v3.12.0", "### CPython versions tested on:\n\n3.11, 3.12", "v3.11.0 v3.12.0"),
    ("node", "v20.11.0 v21.0.0 v22.0.0", form(Version="v20.11.0", Platform="Darwin 22.0.0"), "v20.11.0"),
    (
        "scikit-learn",
        "1.3.0 1.4.0",
        form(Versions="System:\n python: 3.9.1\n\n  sklearn: 1.4.0\n scipy: 1.3.0"),
        "1.4.0",
    ),
    ("scikit-learn", "1.3.0 1.4.0", form(Versions="```\n pip: 23.0\n sklearn: 1.5.dev0\n```"), "1.5.0*"),
    (
        "transformers",
        "v4.39.0 v4.40.0",
        "- `transformers` version: 4.41.0.dev0\n- Accelerate version: 4.39.0",
        "v4.41.0*",
    ),
    ("numpy", "v1.25.0 v1.26.4", "### Python and NumPy Versions:\n\n1.26.4\n3.11.4 (main)", "v1.26.4"),
    ("scipy", "v1.11.0 v1.12.0", "### SciPy/NumPy/Python version and system information\n\n1.12.0 1.11.0", "v1.12.0"),
    (
        "terraform",
        "v1.7.0 v1.8.0",
        form(Terraform_Version="```\nTerraform v1.8.0\n+ provider aws v1.7.0\n```"),
        "v1.8.0",
    ),
    (
        "ansible",
        "v2.15.0 v2.16.0",
        form(Ansible_Version="```console\n$ ansible --version\nansible [core 2.16.0]"),
        "v2.16.0",
    ),
    (
        "flutter",
        "3.16.0 3.19.0",
        "[✓] Flutter (Channel stable, 3.19.0, on macOS 14.1)\n • Dart version 3.16.0",
        "3.19.0",
    ),
    ("symfony", "v6.4.0 v7.0.0", "| Q | A\n| --- | ---\n| Symfony version(s) | 6.4.0\n| PHP version | 7.0.0", "v6.4.0"),
    (
        "rails",
        "v7.0.0 v7.1.3",
        "### System configuration\n**Rails version**: 7.1.3\n\n**Ruby version**: 7.0.0",
        "v7.1.3",
    ),
    ("curl", "curl-8_6_0 curl-8_7_1", "### curl/libcurl version\n\ncurl 8.7.1 (x86_64) OpenSSL/8.6.0", "curl-8_7_1"),
    (
        "typescript",
        "v5.3.0 v5.4.0",
        "### Version & Regression Information\n\n- This changed between versions 5.3 and 5.4",
        "v5.4.0",
    ),
    (
        "grafana",
        "v10.3.0 v10.4.0",
        "**Environment**:\n- Grafana version: 10.4.0\n- Data source version: 10.3.0",
        "v10.4.0",
    ),
    ("grafana", "v10.3.0 v10.4.0", "I run `grafana/grafana:10.3.0` in Docker.", "v10.3.0"),
    ("yt-dlp", "2024.03.10 2024.04.09", "[debug] yt-dlp version stable@2024.04.09 from yt-dlp/yt-dlp", "2024.04.09"),
    ("black", "23.12.0 24.4.0", "- Black's version: 24.4.0\n- OS and Python version: 3.12", "24.4.0"),
    ("spring-boot", "v3.1.0 v3.2.0", "Since upgrading from Spring Boot 3.1.0 to 3.3.0-M2 it fails.", "v3.3.0*"),
    (
        "electron",
        "v28.0.0 v29.0.0 v30.0.0",
        form(Electron_Version="29", Last_Known_Working_version="28.0.0"),
        "v29.0.0",
    ),
    (
        "kubernetes",
        "v1.28.0 v1.29.0",
        "### Kubernetes version\n\n<details>\n\n```console\n$ kubectl version\n# paste output here\n"
        'Server Version: version.Info{Major:"1", Minor:"29", GitVersion:"v1.29.0", GoVersion:"go1.28.0"}\n```',
        "v1.29.0",
    ),
    (
        "core",
        "2024.3.0 2024.4.0 2024.5.0",
        "### What was the last working version of Home Assistant Core?\n\ncore-2024.4.0\n\n"
        "### What version of Home Assistant Core has the issue?\n\ncore-2024.6.0b1",
        "2024.6.0*",
    ),
    (*WIDGET, "Widget version\n--------------\n\n2.3.1\n\nOS version\n----------\n2.4.0", "v2.3.1"),
    (*WIDGET, "**Which version are you using?**\nI am on 2.3.1, from the store.", "v2.3.1"),
    (*WIDGET, "**Smartphone (please complete the following information):**\n - Browser: Zen\n - Version 2.4.0", ""),
    (*WIDGET, "<!-- What version of Widget are you using, and where is it from? -->\n2.3", "v2.3.0"),
    (*WIDGET, "### Version: 2.3.1", "v2.3.1"),
    (*WIDGET, "Version: <code>2.3.1</code>", "v2.3.1"),
    (*WIDGET, form(Version="- [ ] 2.2.0\n- [x] 2.3.0\n- [ ] 2.4.0"), "v2.3.0"),
    (*WIDGET, form(Logs="```\n" + "took 2.4 of 7.5\n" * 500, Version="2.3.1"), "v2.3.1"),
    (*TF, tensorflow("Tensorflow 2.12.0 and tf-nightly"), "v2.12.0"),
    (*TF, tensorflow("v2.12.0-rc1-12-g0db597d0d75 2.12.0"), "v2.12.0"),
    (*TF, tensorflow("unknown 2.12.0"), "v2.12.0"),
    (*TF, tensorflow("tf_2.11"), "v2.11.0"),
    (*TF, tensorflow("r2.13"), "v2.13.0"),
    (*TF, tensorflow("2.13.*"), "v2.13.0"),
    (*TF, tensorflow("TF 2.11 / TF 2.12"), "v2.11.0"),
    (*TF, tensorflow("tensorflow/tensorflow:2.12.0-gpu"), "v2.12.0"),
    (*TF, tensorflow("master (2.14.0)"), "v2.14.0*"),
    (*TF, tensorflow("2.14.0.dev20240512"), "v2.14.0*"),
    (*TF, "**TensorFlow version (you are using)**: 2.12\n**Are you willing to contribute it**: No", "v2.12.0"),
    (*TF, "- TensorFlow Lite version: 2.12.0\n- Android 13", "v2.12.0"),
    (*CODE, "- VS Code Version: 1.88\n- OS Version: Ubuntu 22.04", "1.88.0"),
    (*CODE, "- VSCode Version:\n```\nVersion: 1.88.1\nCommit: abc\nV8: 11.4.183\n```", "1.88.1"),
    (*CODE, "Version: 1.89.0-insider (user setup)\nDate: 2024-05-21T05:48:39.000Z", "1.89.0*"),
    (*CODE, "- VS Code Version: 1.88.1 and Insiders 1.89.0\n- OS Version: 11", "1.88.1"),
    (*CODE, "Extension (3)|Author|Version\n---|---|---\npython|ms-|1.88.0", ""),
    (*NEXT, "    Relevant packages:\n      next: 14.1.1-canary.51\n      eslint-config-next: N/A", "v14.1.1*"),
    (*NEXT, '### Which example does this report relate to?\n\nblog\n\n```json\n  "next": "^14.1.0",\n```', "v14.1.0"),
    (
        *NEXT,
        "## System information\n- OS: macOS\n- Version of Next.js: 14.1.0\n- Version of Node.js: 14.2.0",
        "v14.1.0",
    ),
    (*NEXT, "  next: 14.2.1 // Latest available version is detected (14.2.1).", "v14.2.1"),
    (*NEXT, "```\n ▲ Next.js 14.2.0 (turbo)\n - Local: http://localhost:3000\n```", "v14.2.0"),
    (
        *PANDAS,
        "#### Output of ``pd.show_versions()``\n<details>\npython: 3.8.5\npandas: 2.1.0rc0\n</details>",
        "v2.1.0*",
    ),
    (
        "matplotlib",
        "v3.7.0 v3.8.0",
        form(Matplotlib_Version="3.9.0.dev1234+gabcdef012", Python_version="3.8"),
        "v3.9.0*",
    ),
    ("airflow", "2.8.0 2.9.0", form(Apache_Airflow_version="2.9.0", Versions_of_Airflow_Providers="x==2.8.0"), "2.9.0"),
    ("airflow", "2.8.0 2.9.0", '### If "Other Airflow 2 version" selected, which one?\n\n2.8.0', "2.8.0"),
    ("deno", "v1.42.0 v1.43.0", "Version: Deno 1.43.0 (release, x86_64)", "v1.43.0"),
    ("bun", "bun-v1.0.0 bun-v1.1.0", "### What version of Bun is running?\n\n1.1.0+5903a6141", "bun-v1.1.0"),
    ("zed", "v0.135.0 v0.136.0", form(Environment="Zed: v0.137.0 (Zed Preview)\nOS: macOS 14.4.1"), "v0.137.0*"),
    ("moby", "v25.0.0 v26.0.0", "### docker version\n\n```bash\nClient:\n Version: 26.0.0\n```", ""),
    (
        "elasticsearch",
        "v8.12.0 v8.13.0",
        "**Elasticsearch version** (`bin/elasticsearch --version`): 8.12.0",
        "v8.12.0",
    ),
    ("runtime", "v7.0.0 v8.0.0", form(Regression="Yes, it worked in 7.0.0", Configuration="Runtime 8.0.0"), "v8.0.0"),
    ("terminal", "v1.18.0 v1.19.0", form(Windows_Terminal_version="1.19.0", Windows_build_number="10.0.1"), "v1.19.0"),
    ("PowerToys", "v0.80.0 v0.81.0", form(Microsoft_PowerToys_version="0.80.0"), "v0.80.0"),
    ("three.js", "r163 r164", form(Version="r164"), "r164"),
    ("prettier", "3.1.0 3.2.0", "**Prettier 3.2.0**\n[Playground link](https://example.org/#3.1.0)", "3.2.0"),
    ("eslint", "v8.57.0 v9.0.0", form(Environment="Node version: v9.0.0\nLocal ESLint version: v8.57.0"), "v8.57.0"),
    ("react-native", "v0.73.0 v0.74.0", form(React_Native_Version="0.74.0", React_version="0.73.0"), "v0.74.0"),
    ("ruff", "v0.3.0 v0.4.0", "With `ruff 0.4.0` the rule fires twice.", "v0.4.0"),
    ("gitea", "v1.21.0 v1.22.0", form(Gitea_Version="1.23.0+dev-120-g1a2b3c4d5", Git_Version="1.22.0"), "v1.23.0*"),
    (*WIDGET, form(Git_version="2.4.1"), ""),
    (*WIDGET, "### 🐛 Widget version\n\n> 2.3.1", "v2.3.1"),
    (*WIDGET, "__Version__: 2.3.1", "v2.3.1"),
    (*WIDGET, "| Software | Version(s) |\n| --- | --- |\n| Widget | 2.3.1 |\n| Node | 2.4.0 |", "v2.3.1"),
    (*WIDGET, "* **Version**: `v2.3.1`\n* **Platform**: Linux 2.4.0", "v2.3.1"),
    (*WIDGET, "Version:\n2.3.1\n\nOS:\n2.4.0", "v2.3.1"),
    (*WIDGET, "Affected versions: 2.3.0 - 2.4.1", "v2.3.0"),
    (*WIDGET, form(Version="2.3.1 (latest)", Expected_behavior="As in 2.4.0."), "v2.3.1"),
    (*WIDGET, form(Widget="2.2"), "v2.2.0"),
]


@pytest.mark.parametrize(("name", "tags", "body", "expected"), CASES, ids=[case[0] for case in CASES])
def test_a_template_is_read_at_first_sight(name, tags, body, expected):
    assert last(body, name=name, tags=tags) == expected
