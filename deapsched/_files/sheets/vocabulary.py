"""The words that people put on columns, rows and sheets. No logic lives here.

Entries are separated by commas, and match apart from case, accents, spacing and joining. A heading
of several known words takes the meaning that stands first. `*termin` and `liefer*` also match
compound words, and `+due` matches beside any other words.

The languages are English, German, French, Spanish, Italian, Portuguese, Dutch, Polish, Czech,
the Scandinavian ones and Russian.
"""

COLUMNS = {
    # Rules that must not pass unnoticed.
    "successor": "+successor, +successors, before, precedes, nachfolger",
    "predecessor": """+predecessor, +predecessors, pred, preds, precedence, after, depends on,
        dependency, dependencies, follows, prerequisite, prerequisites,
        preceded by, must follow, vorgänger*,
        vorgaenger*, prédécesseur, prédécesseurs, antécédent, predecesor, predecesora,
        precedencia, predecessore, precedenza, antecessor, voorganger, poprzednik, předchůdce,
        föregångare, предшественник""",
    "downtime": """+downtime, maintenance start, maintenance end, unavailable, breakdown,
        stillstand*, ausfallzeit, indisponibilité, fermo macchina, przestój, odstávka, простой""",
    "max_wait": """max wait, maximum wait, max waiting time, maximum waiting time, wait limit,
        waiting limit, max wait time, max wartezeit, maximale wartezeit, attente max,
        espera máxima, attesa massima""",
    "capacity": """+capacity, *kapazität, kapazitaet, capacité, capacidad, capacità, capacidade,
        capaciteit, pojemność, kapacita, kapacitet, вместимость, мощность""",
    "shift": """shift, shifts, schicht, schichten, équipe, turno, ploeg, zmiana, směna, skift,
        смена""",
    # What a shop can hold.
    "setup": """+setup, +setups, set up, +changeover, change over, s_j, rüst*, ruest*, umrüst*,
        +réglage, +changement, +preparación, +cambio, +attrezzaggio, +preparação, omstel*,
        +przezbrojenie, +przezbrojenia, +seřízení, ställtid, omställning*, +наладка, +наладки,
        +переналадка""",
    "release": """+release, released, +ready, +arrival, +earliest, available, available from,
        available at, availability, not before, r_j, date received,
        freigabe*, +frühester, +frühestens,
        verfügbar ab, ankunft*, bereitstellung*, +disponibilité, disponible, au plus tôt, +arrivée,
        +liberación, +disponibilidad, +llegada, +rilascio, +disponibilità, disponibile, +arrivo,
        +liberação, +chegada, vrijgave*, +beschikbaar, +vroegste, +dostępność, +dostępny, +gotowość,
        +gotowości, +uvolnění, +dostupnost, +nejdříve, +tidigast, +tidigaste, frisläpp*,
        +поступление, +поступления, +готовность""",
    "due": """+due, +deadline, +delivery, ship by, ship date, need by, needed by, required by,
        required date, promised, promise date, finish by, latest finish, latest end, d_j, date
        required, date needed, target date, finish date, completion date, dd, *termin,
        fällig*, faellig*, lieferdatum, *frist, +échéance, +délai, +livraison, date limite,
        au plus tard, +entrega, +vencimiento, +plazo, fecha límite, +scadenza, +consegna, +prazo,
        data limite, leverdatum, levertijd, vervaldatum, uiterlijk, +termin, +termín, +dodání,
        leverans*, förfallodatum, klar senast, senast klar, +senast, leveringsdato, +срок""",
    "weight": """weight, weights, w_j, tardiness weight, priority weight, penalty, late penalty,
        tardiness cost, tardiness penalty, importance, gewicht, gewichtung, *faktor, *factor, poids,
        pondération, pénalité, peso, penalización, ponderación, penalità, weging, waga, váha, vikt,
        vægt, вес, штраф""",
    "priority": """+priority, +prio, rank, urgency, priorität, prioritaet, dringlichkeit, priorité,
        prioridad, priorità, prioridade, prioriteit, priorytet, priorita, prioritet, приоритет""",
    "family": """family, families, product family, part family, setup family, setup group,
        setup class, *familie, rüstgruppe, rüstfamilie, famille, familia, famiglia, família,
        rodzina, rodina, *familj, семейство""",
    "rate": """rate, speed, throughput, output, leistung, ausbringung, geschwindigkeit, cadence,
        vitesse, débit, cadencia, velocidad, cadenza, velocità, velocidade, snelheid, wydajność,
        výkon, hastighet, производительность, скорость""",
    "piece_time": """cycle time, cycle, takt, takt time, unit time, piece time, zykluszeit,
        taktzeit, stückzeit, temps de cycle, temps unitaire, tiempo de ciclo, tiempo unitario, tempo
        ciclo, tempo unitario, cyclustijd, czas cyklu, czas jednostkowy, cykeltid, время цикла""",
    "total": """+total, totals, subtotal, grand total, sum, summe, zwischensumme, gesamt*,
        insgesamt, sous total, somme, suma, totale, totali, soma, totaal, subtotaal, razem, ogółem,
        celkem, součet, summa, totalt, average, avg, mean, durchschnitt, mittelwert, moyenne,
        promedio, media, итого, всего, сумма, 合计, 合計, 합계""",
    "cavities": "cavities, cavity, kavitäten, nester, empreintes, cavidades, impronte",
    "other": """+price, +cost, +costs, value, revenue, margin, profit, +size, width, length, height,
        depth, diameter, thickness, area, volume, mass, gross weight, net weight,
        temperature, temp, scrap, yield, stock, lead time, slack, lateness, tardiness, +status,
        state, +note, +notes, +comment, +comments, +remark, +remarks, info, +description, text,
        week, year, month, plant, site, location, revision, rev, version, +horizon, uom, unit,
        *preis, *kosten, wert, breite, länge, höhe, dicke, durchmesser,
        bemerkung*, kommentar, notiz, hinweis, beschreibung, werk, kw, einheit, durchlaufzeit,
        kostenstelle, prix, coût, valeur, largeur, longueur, épaisseur, remarque,
        remarques, commentaire, observations, statut, semaine, precio, coste, costo, valor, ancho,
        largo, observaciones, comentarios, estado, semana, prezzo, valore, larghezza,
        lunghezza, spessore, stato, settimana, preço, custo, observações, obs, prijs,
        breedte, lengte, opmerking*, cena, koszt, szerokość, długość, uwagi, poznámka, pris, bredd,
        längd, anmärkning, цена, стоимость, примечание, комментарий, статус""",
    "quantity": """+quantity, +qty, +pieces, +pcs, +amount, units, count, lot size, batch size,
        order size, demand, number of parts, number of pieces, *menge, *anzahl, stück, stk,
        stückzahl, losgröße, +quantité, +qté, pièces, +cantidad, cant, piezas, unidades, +quantità,
        +qtà, pezzi, +quantidade, +qtd, qtde, peças, +aantal, hoeveelheid, stuks, +ilość, sztuk,
        szt, +množství, +počet, ks, kusů, +antal, kvantitet, +количество, кол во, шт""",
    "date": """+date, created, entered, ordered, *datum, eingang, +fecha, data, dato, +дата""",
    "start": """+start, begin, from, starts, beginn, anfang, von, startzeit, début, inicio, desde,
        inizio, dal, início, van, od, začátek, från, начало""",
    "end": """end, finish, until, to, ends, completion, ende, bis, endzeit, fin, hasta, fine, al,
        fim, até, einde, tot, do, koniec, konec, slut, till, конец, окончание""",
    "time": """time, times, processing time, process time, proc time, processing, run time, runtime,
        machine time, machining time, burst time,
        production time, operation time, work, workload, effort,
        duration, dur, p_j, p_ij, t_j, pt, *zeit, *dauer, bearbeitung, aufwand, durée, temps,
        temps opératoire, charge, duración, tiempo, durata, tempo, duração, *duur, *tijd, czas,
        czas trwania, doba, čas, trvání, tid, bearbetningstid, operationstid, produktionstid,
        körtid, maskintid, processtid, stycktid, varaktighet, время, длительность,
        продолжительность, трудоемкость""",
    "step": """sequence, seq, step no, step number, op no, op nr, operation no, operation number,
        operation id, op id, op seq, operation sequence, routing step, reihenfolge, folge,
        vorgangsnummer, vorgangsnr, vorgang nr, avo, afo, ag, ag nr, séquence, rang, secuencia,
        sequenza, sequência, volgorde, volgnummer, kolejność, nr operacji, pořadí, порядок""",
    "stage": """stage, stages, step, operation, op, process, phase, stufe, *schritt, arbeitsgang,
        vorgang, prozess, étape, opération, etapa, operación, proceso, paso, fase, operazione,
        lavorazione, stadio, operação, processo, bewerking, stap, etap, operacja, krok, operace,
        fáze, steg, moment, операция, этап, стадия""",
    "tool": """tool, tools, tooling, mould, mold, die, fixture, werkzeug*, form, outil, outillage,
        moule, molde, herramienta, stampo, utensile, ferramenta, matrijs, gereedschap, narzędzie,
        forma, nástroj, verktyg, инструмент, оснастка""",
    "worker": """worker, workers, setter, setters, fitter, technician, employee, person, staff,
        einrichter, mitarbeiter, werker, régleur, ouvrier, trabajador, ajustador, attrezzista,
        operaio, trabalhador, omsteller, medewerker, ustawiacz, pracownik, seřizovač, ställare,
        наладчик, рабочий""",
    "operator": """operator, operators, crew, bediener, opérateur, operario, operador, operatore,
        obsluha, operatör, оператор""",
    "machine": """machine, machines, mach, mc, resource, resources, work center, work centre,
        workstation, station, wc, equipment, line, lines, press, presses, oven, furnace, cell,
        processor, saw, lathe, mill, laser, printer, extruder, kiln, maschine, maschinen, anlage,
        anlagen, arbeitsplatz, linie, presse, ofen, ressource, poste, poste de charge, poste de
        travail, ligne, máquina, máquinas, línea, prensa, recurso, centro de trabajo, puesto,
        macchina, macchine, pressa, risorsa, centro di lavoro, linha, posto, centro de trabalho,
        lijn, pers, werkplek, maszyna, maszyny, linia, prasa, stanowisko, gniazdo, stroj, stroje,
        linka, lis, pracoviště, maskin, maskiner, linje, resurs, станок, станки, машина, линия,
        пресс, оборудование, рабочий центр""",
    "customer": """customer, client, cust, account, kunde, kunden*, cliente, klant*, klient,
        zákazník, odběratel, kund, заказчик, клиент""",
    "attribute": """colour, color, material, type, group, class, category, grade, recipe, format,
        flavour, flavor, farbe, werkstoff, typ, *gruppe, sorte, rezept, couleur, matière, groupe,
        tipo, grupo, colore, materiale, gruppo, cor, kleur, materiaal, groep, kolor, materiał,
        grupa, barva, skupina, färg, grupp, цвет, материал, тип, группа""",
    # Ways of naming a job, from the surest to the least sure.
    "job": """job, jobs, jobname, jobid, jobnr, jobno""",
    "order": """order, orders, work order, production order, wo, mo, po, so, ticket, *auftrag,
        auftrags*, aufträge, fa, ordre, ordre de fabrication, of, commande, travail, orden, pedido,
        trabajo, ot, ordine, commessa, lavoro, odl, odp, ordem, encomenda, trabalho, *opdracht,
        order*, werkorder, productieorder, zlecenie, zlecenia, zamówienie, zamówienia, zakázka,
        zakázky, objednávka, příkaz, tillverkningsorder, jobb, заказ, заказа, наряд, работа,
        задание""",
    "item": """item, product, part, article, sku, name, task, tasks, activity, batch, lot, piece,
        workpiece, designation, artikel*, produkt, teil, teile*, bauteil, werkstück, bezeichnung,
        aufgabe, los, produit, pièce, référence, réf, désignation, tâche, nom, producto, artículo,
        pieza, referencia, tarea, nombre, lote, prodotto, articolo, pezzo, nome, lotto, produto,
        artigo, peça, tarefa, onderdeel, naam, taak, wyrób, detal, nazwa, zadanie, výrobek, díl,
        název, úloha, detalj, namn, изделие, деталь, наименование, партия""",
    "number": """id, no, nr, num, number, #, n°, nº, index, idx, pos, position, code, key, row,
        unnamed, nummer, lfd, lfd nr, numéro, número, numero, código, codice, lp, číslo, kód, номер,
        код, п п""",
}

#: Words above that are also what people, shifts and steps are called.
ALSO_NAMES = "tim, day, dag, den, second, tag, ora, preparación, preparação, cambio, réglage"

#: Words that change nothing about a heading's meaning.
FILLERS = """in, of, the, on, by, at, per, est, estimated, planned, plan, std, standard, required,
    requested, assigned, eligible, allowed, possible, production, prod, net, soll, geplante, der,
    de, du, des, d, la, le, en, del, el, di, da, prévu, prévue, estimée, fabrication, traitement,
    usinage, estimado, estimada, fabricación, procesamiento, stimato, previsto, produzione,
    processamento, produção, obróbki, wykonania, realizacji, zpracování, výroby, výrobní, обработки,
    выполнения"""

#: Words that are often joined to the one before, as in "duedate".
ENDINGS = "date, dates, time, times, id, no, nr, number, name"

#: The notation of the textbooks. Machines are called by letters too, so these need company.
LETTERS = {"p": "time", "t": "time", "r": "release", "d": "due", "w": "weight", "s": "setup"}

#: Each unit of time in minutes, with its spellings.
UNITS = {
    "seconds": (1 / 60, """s, sec, secs, second, seconds, sek, sekunden, secondes, segundos,
        secondi, сек"""),
    "minutes": (1, """m, min, mins, minute, minutes, minuten, mn, minutos, minuti, minuty, minut,
        minuter, мин, минут, минуты"""),
    "hours": (60, """h, hr, hrs, hour, hours, std, stunde, stunden, heure, heures, hora, horas, ora,
        ore, uur, uren, godz, godziny, godzin, hod, hodiny, hodin, tim, timmar, timer, ч, час, часы,
        часов"""),
    "days": (1440, """d, day, days, tag, tage, tagen, jour, jours, día, días, giorno, giorni, dag,
        dagen, dzień, dni, den, dny, dagar, день, дни, дней"""),
    "weeks": (10080, """wk, week, weeks, kw, woche, wochen, semaine, semaines, semana, semanas,
        settimana, weken, tydzień, týden, vecka, неделя"""),
}  # fmt: skip
MASS_UNITS = "g, kg, t, to, lb, lbs, oz, ton, tons, tonne, tonnes, кг, т"
PER = "per, pro, je, par, por, all, al, na, za, в"
PIECES = """pc, pcs, piece, pieces, part, parts, unit, units, each, ea, item, items, stk, st, stück,
    teil, teile, pièce, pièces, pce, u, ud, uds, unidad, unidades, pieza, piezas, pz, pzs, pezzo,
    pezzi, pç, pçs, peça, peças, stuk, stuks, szt, ks, шт"""

#: The two ends of a changeover.
DIRECTIONS = {
    "from": """from, previous, prev, before, old, predecessor, current, source, von, vorher,
        vorgänger, de, depuis, précédent, avant, desde, anterior, origen, da, precedente, origem,
        van, z, ze, från, fra, из, с, от""",
    "to": """to, next, after, new, successor, following, target, nach, auf, zu, nachher,
        nachfolger, vers, à, suivant, après, hacia, hasta, siguiente, destino, successivo, para,
        seguinte, naar, na, do, till, til, на, в, к""",
}
FIRST_SETUP = """first, initial, start, empty, idle, none, anfang, leer, début, vide, inicio,
    inicial, iniziale, leeg, początek, начало"""
ANY = "all, any, *, alle, beliebig, tous, toutes, todas, todos, cualquiera, tutte, dowolna, любой"

#: Cells that count as empty, to the letter.
NOTHING = "-, –, —, --, ---, n/a, na, n.a., null, none, n.v.t., nvt, k.a., n.d., n/d, nd, s/o, н/д"
#: In a column for each machine beside one time: the machine can run the job.
CAN = "x, ×, х, y, yes, true, 1, ok, ✓, ja, j, oui, sí, si, sim, tak, ano, да"
#: In place of an actual start.
NOT_BEGUN = "not started, not begun, not yet, nicht begonnen, non commencé, no iniciado"
#: What the status of an order says if nothing of it is left to plan.
CLOSED_ORDERS = """cancelled, canceled, done, finished, complete, completed, closed, shipped,
    delivered, on hold, storniert, erledigt, fertig, abgeschlossen, annulé, terminé, cancelado,
    terminado, annullato, completato, geannuleerd, anulowane, zakończone"""
STATUS = "status, state, statut, estado, stato, статус"
#: In place of a machine's name.
UNDECIDED = "tbd, tba, ?, open, offen, unassigned"
#: Among processing times, these too say that the machine cannot run the job.
CANNOT = "x, ×, х, n, no, false, nein, non, nee, nie, ne, nej, não, нет, inf, ∞"

#: Rows that describe the machines and are no jobs, beside those of COLUMNS.
CAPACITY_ROWS = """number of machines, machines, hours per day, max hours,
    available, availability, available hours, hours available, available time,
    verfügbar, verfügbarkeit, verfügbare stunden, disponible, disponibilité, heures disponibles,
    horas disponibles, disponibilidad, ore disponibili, disponibilità, horas disponíveis,
    beschikbaar, beschikbare uren, dostępne godziny, tillgänglig tid, фонд времени, доступно"""

SHEETS = {
    "shop": "shop, shops, settings, einstellungen, paramètres, ajustes, impostazioni",
    "jobs": """job, jobs, order, orders, order list, job list, work orders, production orders,
        tasks, operations, routing, routings, times, processing times, processing, aufträge,
        auftraege, auftrag, fertigungsaufträge, arbeitsplan, commandes, ordres, of, gammes, pedidos,
        órdenes, trabajos, ordini, commesse, lavori, ordens, encomendas, opdrachten, zlecenia,
        zamówienia, zakázky, ordrar, заказы""",
    "machines": """machine, machines, resources, work centers, work centres, presses, lines,
        maschinen, anlagen, máquinas, macchine, maszyny, stroje, maskiner, станки, оборудование""",
    "families": "family, families, familien, familles, familias, famiglie, rodziny",
    "stages": "stage, stages, stufen, étapes, etapas, fasi, etapy, этапы",
    "worker_setups": "worker setup, worker setups",
    "setups": """+setup, +setups, set ups, +changeover, +changeovers, change overs, cleaning, rüst*,
        ruest*, umrüst*, +réglages, +changements, +changement, +cambios, +cambio, +preparaciones,
        +attrezzaggi, +attrezzaggio, +cambi, +trocas, +troca, omstel*, +przezbrojenia, +seřízení,
        +přestavby, ställtider, omställning*, +переналадки, +переналадка, +наладки""",
    "workers": """worker, workers, setters, fitters, staff, skills, einrichter, mitarbeiter,
        régleurs, ajustadores, attrezzisti, omstellers, ustawiacze, seřizovači, наладчики""",
    "downtime": """downtime, downtimes, maintenance, breakdowns, wartung, stillstand, stillstände,
        arrêts, mantenimiento, paradas, manutenzione, fermi, manutenção, onderhoud, przestoje,
        odstávky, underhåll, простои""",
    "notes": """note, notes, readme, info, help, instructions, legend, about, notizen, hinweise,
        legende, lisez moi, notas, leggimi, toelichting, uwagi, poznámky, примечания""",
    "rates": "rates, speeds, cycle times, leistungen, cadences, cadencias",
    "shifts": "shifts, shift, schichten, turnos, turni, ploegen, zmiany, směny, смены",
    "holidays": "holidays, feiertage, jours fériés, festivos, festività, feriados, święta",
    "absence": "absence, absences, abwesenheit, abwesenheiten, ausencias, assenze, nieobecności",
    "fixed": "fixed, fixed tasks, fixed work, frozen",
    "details": "details",
    "calendar": "calendar, kalender, calendrier, calendario",
}

SETTINGS = {
    "format": "format",
    "problem": "problem",
    "name": "name",
    "objective": "objective, objectives",
    "horizon": "horizon",
    "now": "now, jetzt, maintenant, ahora",
    "period": "period",
    "start_date": """start date, start, start time, plan start, startdatum, beginn, date de début,
        fecha de inicio, data di inizio""",
    "unit": "unit, units, time unit, einheit, zeiteinheit, unité, unidad, unità",
}
VALUE_HEADINGS = "value, values, wert, valeur, valor, valore"

#: Headings over what an order makes.
PRODUCTS = """product, products, article, articles, item, sku, part, artikel, produkt, produit,
    producto, artículo, prodotto, articolo, produto, artigo, wyrób, výrobek, изделие"""
#: The heading over what a changeover changes.
ATTRIBUTE_HEADINGS = (
    "attribute, attributes, property, merkmal, attribut, atributo, attributo, cecha"
)
DAY_HEADINGS = (
    "day, days, weekday, weekdays, tag, tage, wochentage, jour, jours, días, giorni, dagen"
)
#: Headings that would make a row of a calendar hold more often, or less.
CALENDAR_QUALIFIERS = """break, breaks, lunch, pause, week, weeks, weekly, daily, repeat, repeats,
    recurring, recurrence, every, frequency, rotation, valid, except, pausen, woche, wiederholung,
    gültig, semaine, semana, descanso, pausa"""
#: Headings over the stages that a job skips, and over its smallest lot in pieces.
SKIPS = "skip, skips, skip stage, skip stages, skipped stage, skipped stages"
SMALLEST_LOTS = """min lot, minimum lot, smallest lot, min lot size, minimum lot size, min batch,
    minimum batch, mindestlos, mindestlosgröße, lot minimum, lote mínimo, lotto minimo"""
#: A time "per" one of these is the same for any quantity.
WHOLE_ORDERS = "batch, order, job, lot, load, charge, auftrag, los, lote, lotto"

#: A name may be cut short. English stands first.
WEEKDAYS = (
    "monday, tuesday, wednesday, thursday, friday, saturday, sunday",
    "montag, dienstag, mittwoch, donnerstag, freitag, samstag, sonntag",
    "lundi, mardi, mercredi, jeudi, vendredi, samedi, dimanche",
    "lunes, martes, miércoles, jueves, viernes, sábado, domingo",
    "lunedì, martedì, mercoledì, giovedì, venerdì, sabato, domenica",
    "segunda, terça, quarta, quinta, sexta, sábado, domingo",
    "maandag, dinsdag, woensdag, donderdag, vrijdag, zaterdag, zondag",
    "pon, wto, śro, czw, pt, sob, niedz",
    "måndag, tisdag, onsdag, torsdag, fredag, lördag, söndag",
    "пн, вт, ср, чт, пт, сб, вс",
)
SETS_OF_DAYS = {
    (0, 1, 2, 3, 4, 5, 6): "all, any, daily, every day, all days, täglich, tous les jours, todos",
    (0, 1, 2, 3, 4): "weekdays, workdays, working days",
    (5, 6): "weekend, weekends, wochenende",
}
MONTHS = (
    """january, february, march, april, may, june, july, august, september, october, november,
        december""",
    "januar, februar, märz, april, mai, juni, juli, august, september, oktober, november, dezember",
    """janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre,
        décembre""",
    """enero, febrero, marzo, abril, mayo, junio, julio, agosto, septiembre, octubre, noviembre,
        diciembre""",
    """gennaio, febbraio, marzo, aprile, maggio, giugno, luglio, agosto, settembre, ottobre,
        novembre, dicembre""",
    """janeiro, fevereiro, março, abril, maio, junho, julho, agosto, setembro, outubro, novembro,
        dezembro""",
    """januari, februari, maart, april, mei, juni, juli, augustus, september, oktober, november,
        december""",
)
