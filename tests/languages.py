"""Documents in several languages. A language model wrote the sentences, for these tests."""

import json
import random

SENTENCES = {
    "en": [
        "The old ferry leaves the harbour at noon, and it is back before the shops close.",
        "We didn't know that the bridge had been shut for the whole winter.",
        "Her brother teaches music to children who live on the other side of the river.",
        "Please bring a warm coat, because the nights are still cold.",
    ],
    "cs": [
        "Starý přívoz odplouvá z přístavu v poledne a vrací se dříve, než se zavřou obchody.",
        "Nevěděli jsme, že most byl po celou zimu uzavřen.",
        "Její bratr učí hudbu děti, které bydlí na druhé straně řeky.",
        "Vezměte si prosím teplý kabát, protože noci jsou ještě chladné.",
    ],
    "it": [
        "Il vecchio traghetto lascia il porto a mezzogiorno e torna prima che il bar chiuda.",
        "Non sapevamo che il ponte fosse rimasto chiuso per tutto l'inverno.",
        "Suo fratello insegna musica ai bambini che abitano dall'altra parte del fiume.",
        "Portate un cappotto pesante, perché le notti sono ancora fredde.",
    ],
    "pt": [
        "O velho barco sai do porto ao meio-dia e volta antes que as lojas fechem.",
        "Não sabíamos que a ponte tinha estado fechada durante todo o inverno.",
        "O irmão dela ensina música às crianças que moram do outro lado do rio.",
        "Tragam um casaco quente, porque as noites ainda são frias.",
    ],
    "de": [
        "Die alte Fähre verlässt mittags den Hafen und ist zurück, bevor die Läden schließen.",
        "Wir wussten nicht, dass die Brücke den ganzen Winter gesperrt war.",
        "Ihr Bruder unterrichtet Kinder, die auf der anderen Seite des Flusses wohnen.",
        "Bringt bitte einen warmen Mantel mit, denn die Nächte sind noch kalt.",
    ],
    "zh": [
        "那艘旧渡轮中午离开港口，在商店关门之前回来。",
        "我们不知道，那座桥整个冬天都关闭着。",
        "她的哥哥教孩子们音乐，他们住在河的另一边。",
        "请带一件暖和的大衣，因为夜里还很冷。",
    ],
}


def documents(count, languages, seed=0):
    """The languages take turns."""
    chance, records = random.Random(seed), []
    for number in range(count):
        language = languages[number % len(languages)]
        text = " ".join(chance.choices(SENTENCES[language], k=5))
        records.append({"id": number, "lang": language, "text": text})
    return records


def jsonl(records):
    return "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records)
