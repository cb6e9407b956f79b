"""A node as a Galaxy tool."""

import keyword

from lxml import etree

from abundia.formats.files.xml import Element
from abundia.formats.files.xml_output import add, document, element
from abundia.options.declaration import Option
from abundia.version import __version__
from abundia_nodes.declaration import Node, Port

# Galaxy's datatypes by extension. The others have none, or are covered by one of these.
_DATATYPES = {
    "tsv": "tabular,tsv",
    "pepXML": "pepxml,raw_pepxml,peptideprophet_pepxml,interprophet_pepxml",
    "pout": "percout",
    **{name: name.lower() for name in ("idXML", "protXML", "consensusXML", "featureXML", "mzTab")},
    **{name: name.lower() for name in ("mzML", "mzXML", "mzid", "fasta")},
    **{name: name for name in ("csv", "txt", "xlsx", "json", "html")},
}
# Galaxy stores a dataset under a number. Runs are paired by name, so each is linked under the
# name that the user sees, in a folder of its own because those names may repeat.
_LINK = r"""#for $number, $dataset in enumerate([item for item in {datasets} if item])
  #set $label = re.sub(r'[^\w .,+()-]|^\.', '_', str($dataset.element_identifier))[-120:]
  mkdir -p '{port}/$number' && ln -s '$dataset' '{port}/$number/$label' &&
  #silent $words.append("-{port} '{port}/%d/%s'" % ($number, $label))
#end for"""


def galaxy_text(node: Node) -> str:
    tool = element(
        "tool",
        id=f"abundia_{node.command}",
        name=node.executable,
        version=f"{__version__}+galaxy0",
        profile="22.05",
        license="BSD-3-Clause",
    )
    add(tool, "description", node.summary[0].lower() + node.summary[1:].rstrip("."))
    add(add(tool, "requirements"), "requirement", "abundia", type="package", version=__version__)
    add(tool, "version_command", "abundia --version")
    add(tool, "command", detect_errors="exit_code").text = etree.CDATA(_command(node))
    _add_inputs(add(tool, "inputs"), node)
    outputs = add(tool, "outputs")
    for port in node.outputs:
        label = f"${{tool.name}} on ${{on_string}}: {port.name}"
        data = add(outputs, "data", name=port.name, format=_datatypes(port)[0], label=label)
        add(data, "filter", f"'{port.name}' in wanted")
    advice = "Name each dataset as its file was named: runs are told apart and paired by name."
    add(tool, "help", f"{node.summary}\n\n{advice}")
    return document(tool)


def _command(node: Node) -> str:
    lines = ["", "#import re", "#import shlex", "#set $words = []"]
    for port in node.inputs:
        variable = f"${_variable(port.name)}"
        datasets = f"({variable} or [])" if port.many else f"[{variable}]"
        lines.append(_LINK.format(port=port.name, datasets=datasets))
    lines += [f"{node.executable} ${{' '.join($words)}}", r'-threads "\${GALAXY_SLOTS:-1}"']
    for port in node.outputs:
        lines += [f"#if '{port.name}' in str($wanted).split(',')"]
        lines += [f"  -{port.name} '${port.name}'", "#end if"]
    lines += [_argument(name, option) for name, option in node.engine_options().items()]
    return "\n".join([*lines, ""])


def _argument(name: str, option: Option) -> str:
    variable = f"${'advanced.' * option.advanced}{_variable(name)}"
    if isinstance(option.default, bool):
        return variable
    text = f"str({variable} or '')"
    if isinstance(option.default, tuple):
        return f"#for $word in {text}.split(',')\n  {_quoted(name, '$word.strip()')}\n#end for"
    return _quoted(name, text if isinstance(option.default, str) else f"str({variable})")


def _quoted(name: str, expression: str) -> str:
    return f"-{name}=${{shlex.quote({expression})}}"


def _add_inputs(inputs: Element, node: Node) -> None:
    for port in node.inputs:
        add(
            inputs,
            "param",
            name=_variable(port.name),
            type="data",
            format=",".join(_datatypes(port)),
            multiple=port.many,
            optional=not port.required,
            label=port.name,
            help=port.description,
        )
    wanted = add(
        inputs,
        "param",
        name="wanted",
        type="select",
        multiple=True,
        optional=False,
        label="Outputs",
    )
    for port in node.outputs:
        add(wanted, "option", port.description, value=port.name, selected=port is node.outputs[0])
    advanced = element("section", name="advanced", title="Advanced options")
    for name, option in node.engine_options().items():
        _add_option(advanced if option.advanced else inputs, name, option)
    inputs.append(advanced)


def _add_option(parent: Element, name: str, option: Option) -> None:
    def param(kind: str, **attributes: object) -> Element:
        texts = {"label": name, "help": option.description}
        return add(parent, "param", name=_variable(name), type=kind, **attributes, **texts)

    default = option.default
    if isinstance(default, bool):
        param("boolean", truevalue=f"-{name}", falsevalue="", checked=False)
    elif isinstance(default, int | float):
        kind = "integer" if isinstance(default, int) else "float"
        param(kind, value=default, min=option.minimum, max=option.maximum)
    elif option.choices:
        chosen = default if isinstance(default, tuple) else (default,)
        select = param("select", multiple=isinstance(default, tuple))
        for choice in option.choices:
            add(select, "option", choice, value=choice, selected=choice in chosen)
    else:
        text = param("text", value=",".join(default) if isinstance(default, tuple) else default)
        if isinstance(default, tuple):
            text.set("label", f"{name}, separated by commas")
        # Galaxy's sanitizer would alter accents and marks such as ##. The command quotes instead.
        add(text, "sanitizer", sanitize=False)


def _datatypes(port: Port) -> list[str]:
    known = [_DATATYPES[extension] for extension in port.formats if extension in _DATATYPES]
    return ",".join(known).split(",") if known else ["data"]


def _variable(name: str) -> str:
    """Galaxy's templates are Python, where `in` is taken."""
    return f"{name}_" if keyword.iskeyword(name) else name
